package terminal

import (
	"fmt"
	"io"
	"strings"

	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
)

// Campaign prints what a campaign came to: its failures by kind, then its cells.
func Campaign(w io.Writer, c *results.Campaign, o Options) error {
	p := newPrinter(o)
	p.headline(c.Verdict, c.Describe())
	p.list("", "The campaign cannot be valid, because", c.Reasons)
	for i := range c.Kinds {
		if k := &c.Kinds[i]; !c.Expected(k) {
			p.kind(c, k)
		}
	}
	var rows [][]span
	for _, cell := range c.Cells {
		text := cell.Describe()
		if cell.ExpectInvalid {
			text += "; " + cell.Remark()
		}
		rows = append(rows, []span{{text: cell.Name}, verdictSpan(cell.Verdict), {text: text}})
	}
	p.gap()
	p.table(indent, rows)
	p.gap()
	p.wrap(fmt.Sprintf("%s simulated in %s, with %s of CPU",
		phrase.Seconds(c.SimulatedSeconds), phrase.Seconds(c.WallSeconds), phrase.Seconds(c.CPUSeconds)))
	p.place(c.Dir, results.IndexFile)
	return p.writeTo(w)
}

func (p *printer) kind(c *results.Campaign, k *results.Kind) {
	p.gap()
	p.line(span{verdictSpan(k.Verdict).style, k.Title()}, span{faint, " in " + phrase.Count(k.Count, "run") + " of " + k.Cell})
	p.wrap(k.Explanation, span{text: indent})
	p.field(indent, "Seeds", strings.Trim(fmt.Sprint(k.Seeds), "[]"))
	if len(k.Dirs) > 0 {
		p.field(indent, "First", k.Dirs[0])
	}
	if k.Shrunk != nil {
		p.field(indent, "Shrunk", k.Shrunk.Dir)
	}
	p.field(indent, "Replay", c.Replay(k))
}
