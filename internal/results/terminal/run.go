package terminal

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
)

// maxEvidence bounds the lines shown for a witness. The JSON has them all.
const maxEvidence = 12

// Summary prints what a run came to. It names the report if s.Dir holds one.
func Summary(w io.Writer, s *results.Summary, o Options) error {
	p := newPrinter(o)
	p.headline(s.Verdict, s.Title())
	p.list("", "The run cannot be valid, because", s.Reasons)
	var rows [][]span
	for _, f := range s.Findings() {
		rows = append(rows, []span{{text: string(f.Check)}, verdictSpan(f.Verdict), {text: f.Summary}})
		if f.Verdict != checker.Valid {
			p.gap()
			p.line(span{verdictSpan(f.Verdict).style, f.Title()}, span{faint, when(f.Result)})
			p.explain(f.Result)
		}
	}
	p.gap()
	p.wrap(s.Visibility())
	p.gap()
	p.table(indent, rows)
	p.gap()
	totals := [][]span{
		{{faint, "operations"}, {text: fmt.Sprintf("%s ok, %s failed, %s uncertain in %s",
			phrase.Number(s.Ops.OK), phrase.Number(s.Ops.Fail), phrase.Number(s.Ops.Info), phrase.Seconds(s.Seconds))}},
		{{faint, "faults"}, {text: cmp.Or(phrase.Counts(s.Faults), "none")}},
	}
	if len(s.Counters) > 0 {
		totals = append(totals, []span{{faint, "cluster"}, {text: phrase.Counts(s.Counters)}})
	}
	p.table(indent, totals)
	p.list("", "Not checked, and warnings", s.NotChecked())
	p.gap()
	p.place(s.Dir, results.ReportFile)
	p.field("", "Replay", s.Replay)
	return p.writeTo(w)
}

// Result prints what one check came to.
func Result(w io.Writer, name checker.Name, r checker.Result, o Options) error {
	p := newPrinter(o)
	title := string(name)
	if r.Rule != "" {
		title = phrase.Rule(name, r.Rule, r.Verdict)
	}
	if r.Summary != "" {
		title += " (" + r.Summary + ")"
	}
	p.headline(r.Verdict, cmp.Or(title, "check"))
	p.explain(r)
	p.list("", "Not checked, and warnings", r.Warnings)
	return p.writeTo(w)
}

func when(r checker.Result) string {
	if r.Time == 0 {
		return ""
	}
	return " at " + phrase.Moment(r.Time)
}

func (p *printer) explain(r checker.Result) {
	p.wrap(r.Explanation, span{text: indent})
	p.evidence(drawFork(r.Events), 0)
	events, cut := bothEnds(r.Events)
	var rows [][]span
	for i := range events {
		e := &events[i]
		at := ""
		if e.Time != 0 {
			at = phrase.Moment(e.Time)
		}
		rows = append(rows, []span{{faint, at}, {text: phrase.Node(e.Node)}, {text: phrase.Event(e)}})
	}
	p.evidence(rows, cut)
	calls, cut := bothEnds(phrase.Calls(r.Ops))
	rows = nil
	for i, bar := range drawCalls(calls) {
		c := calls[i]
		rows = append(rows, []span{
			{faint, fmt.Sprintf("#%d", c.First().Index)},
			{faint, fmt.Sprintf("process %d", c.First().Process)},
			{bold, bar},
			{text: c.Action() + ", " + c.Outcome()},
		})
	}
	p.evidence(rows, cut)
	p.list(indent, "Faults in force", r.Faults)
}

// bothEnds cuts the middle from long evidence, since its last line is often what
// broke the rule, and says how much it cut.
func bothEnds[T history.Event | phrase.Call](all []T) (kept []T, cut int) {
	if len(all) <= maxEvidence {
		return all, 0
	}
	return slices.Concat(all[:maxEvidence/2], all[len(all)-maxEvidence/2:]), len(all) - maxEvidence
}

func (p *printer) evidence(rows [][]span, cut int) {
	if len(rows) == 0 {
		return
	}
	if cut > 0 {
		gap := make([]span, len(rows[0]))
		gap[len(gap)-1].text = "… " + phrase.Number(cut) + " more"
		rows = slices.Insert(rows, maxEvidence/2, gap)
	}
	p.gap()
	p.table(indent+indent, rows)
}

// place names dir's page, or dir itself if the page was not written.
func (p *printer) place(dir, page string) {
	path := filepath.Join(dir, page)
	if _, err := os.Stat(path); err == nil && dir != "" {
		p.field("", "Report", path)
	} else {
		p.field("", "Stored in", dir)
	}
}
