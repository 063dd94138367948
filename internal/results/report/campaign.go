package report

import (
	"cmp"
	"fmt"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/results/phrase"
)

const (
	// maxTrend is how many campaigns the trend goes back.
	maxTrend = 20
	// firstRuns is how many runs of a kind are linked without a click.
	firstRuns = 4
)

type campaignPage struct {
	*results.Campaign
	// Found are the kinds that need attention, and Planted those that were expected.
	Found, Planted           []kindView
	Faults, Counters, Shapes matrix
	// Missed are the cells that should have caught a bug and did not.
	Missed []results.Cell
	// Caught counts the invalid runs that were expected to be.
	Caught    int
	AllShapes []qtree.Shape
	Trend     []trendRow
}

type kindView struct {
	*results.Kind
	Replay string
	// Runs are the first few that were kept, and More the others.
	Runs, More []Link
	// Before says whether earlier campaigns had this kind.
	Before    string
	ShrunkRun Link
	// ShrunkOps and ShrunkFaults are the size of the shrunk run.
	ShrunkOps, ShrunkFaults int
}

// Link names a page, and has no Href if that is not there.
type Link struct{ Name, Href string }

// matrix counts something by cell and by name.
type matrix struct {
	Columns []string
	Rows    []matrixRow
}

type matrixRow struct {
	Cell   string
	Counts []int
}

type trendRow struct {
	Link
	*results.Campaign
	// Share is Runs against the most of any row, in percent.
	Share float64
	// Failed counts the invalid runs that were not expected to be, and Passed all the valid or expected.
	Failed, Passed int
}

// WriteCampaign writes index.html in dir. Write the kept runs' reports first:
// only those that exist are linked.
func WriteCampaign(dir string, c *results.Campaign) error {
	page := &campaignPage{
		Campaign: c,
		Faults:   newMatrix(c.Cells, func(cell *results.Cell) map[string]int { return cell.Faults }),
		Counters: newMatrix(c.Cells, func(cell *results.Cell) map[string]int { return cell.Counters }),
		Shapes:   shapeMatrix(c.Cells),
		Trend:    trend(dir, c),
		Caught:   caught(c), AllShapes: qtree.AllShapes(),
	}
	for _, cell := range c.Cells {
		if cell.ExpectInvalid && cell.Verdict == checker.Invalid {
			page.Missed = append(page.Missed, cell)
		}
	}
	for i := range c.Kinds {
		k := kindView{Kind: &c.Kinds[i], Replay: c.Replay(&c.Kinds[i])}
		for _, run := range k.Dirs {
			k.Runs = append(k.Runs, linkToRun(dir, c.Dir, run))
		}
		first := min(len(k.Runs), firstRuns)
		k.Runs, k.More = k.Runs[:first], k.Runs[first:]
		if s := k.Shrunk; s != nil {
			k.ShrunkRun, k.ShrunkOps, k.ShrunkFaults = linkToRun(dir, c.Dir, s.Dir), s.Ops.Total(), s.FaultCount()
		}
		if c.Expected(k.Kind) {
			page.Planted = append(page.Planted, k)
		} else {
			k.Before = before(k.Kind, page.Trend)
			page.Found = append(page.Found, k)
		}
	}
	return writePage(dir, results.IndexFile, page)
}

func caught(c *results.Campaign) (runs int) {
	for _, cell := range c.Cells {
		if cell.ExpectInvalid {
			runs += cell.Invalid
		}
	}
	return runs
}

// before goes by the earlier campaigns that ran the kind's cell.
func before(k *results.Kind, trend []trendRow) string {
	ran, had := 0, 0
	for _, earlier := range trend[min(len(trend), 1):] {
		if slices.ContainsFunc(earlier.Cells, func(c results.Cell) bool { return c.Name == k.Cell && c.Runs > 0 }) {
			ran++
		}
		if slices.ContainsFunc(earlier.Kinds, func(o results.Kind) bool { return o.Cell == k.Cell && o.Title() == k.Title() }) {
			had++
		}
	}
	switch {
	case ran == 0:
		return ""
	case had == 0:
		return "new: not in " + phrase.Count(ran, "earlier campaign")
	default:
		return fmt.Sprintf("also in %d of %s", had, phrase.Count(ran, "earlier campaign"))
	}
}

func newMatrix(cells []results.Cell, counts func(*results.Cell) map[string]int) matrix {
	names := map[string]int{}
	for i := range cells {
		maps.Copy(names, counts(&cells[i]))
	}
	m := matrix{Columns: slices.Sorted(maps.Keys(names))}
	for i := range cells {
		row := matrixRow{Cell: cells[i].Name}
		for _, name := range m.Columns {
			row.Counts = append(row.Counts, counts(&cells[i])[name])
		}
		m.Rows = append(m.Rows, row)
	}
	return m
}

// shapeMatrix has a column for every shape, since one that no run reached is the news.
// It has no row for a cell whose runs grew no tree.
func shapeMatrix(cells []results.Cell) matrix {
	var m matrix
	for _, shape := range qtree.AllShapes() {
		m.Columns = append(m.Columns, string(shape))
	}
	for _, cell := range cells {
		if cell.Shapes == nil {
			continue
		}
		row := matrixRow{Cell: cell.Name}
		for _, name := range m.Columns {
			row.Counts = append(row.Counts, cell.Shapes[name])
		}
		m.Rows = append(m.Rows, row)
	}
	return m
}

// linkToRun finds the report of a run, whose path was recorded when the campaign
// was in origin. The campaign is now in dir, and may have been moved there.
func linkToRun(dir, origin, run string) Link {
	var candidates []string
	parts := strings.Split(filepath.ToSlash(run), "/")
	if rel, err := relative(cmp.Or(origin, dir), run); err == nil {
		candidates = append(candidates, rel)
	}
	for i := range parts {
		if tail := filepath.Join(parts[i:]...); filepath.IsLocal(tail) {
			candidates = append(candidates, tail)
		}
	}
	l := Link{Name: filepath.Base(run)}
	for _, rel := range candidates {
		l.Href = cmp.Or(l.Href, href(dir, filepath.Join(rel, results.ReportFile)))
	}
	return l
}

func relative(base, path string) (string, error) {
	base, err := filepath.Abs(base)
	if err != nil {
		return "", err
	}
	if path, err = filepath.Abs(path); err != nil {
		return "", err
	}
	return filepath.Rel(base, path)
}

// href returns the address of dir/rel from a page in dir, if there is such a file.
func href(dir, rel string) string {
	if _, err := os.Stat(filepath.Join(dir, rel)); err != nil {
		return ""
	}
	return (&url.URL{Path: "./" + filepath.ToSlash(rel)}).EscapedPath()
}

// trend returns c and the campaigns beside it whose names sort before its own,
// the latest first. It is empty if there are no such.
func trend(dir string, c *results.Campaign) []trendRow {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil
	}
	rows := []trendRow{{Link: Link{Name: filepath.Base(dir)}, Campaign: c}}
	// A folder that cannot be listed or read only shortens the trend.
	entries, _ := os.ReadDir(filepath.Dir(dir))
	most := max(c.Runs, 1)
	for _, entry := range slices.Backward(entries) {
		if entry.Name() >= rows[0].Name || len(rows) == maxTrend {
			continue
		}
		rel := filepath.Join("..", entry.Name())
		if earlier, err := results.LoadCampaign(filepath.Join(dir, rel)); err == nil {
			rows = append(rows, trendRow{Link: Link{entry.Name(), href(dir, filepath.Join(rel, results.IndexFile))}, Campaign: earlier})
			most = max(most, earlier.Runs)
		}
	}
	if len(rows) == 1 {
		return nil
	}
	for i := range rows {
		expected := caught(rows[i].Campaign)
		rows[i].Failed, rows[i].Passed = rows[i].Invalid-expected, rows[i].Valid+expected
		rows[i].Share = 100 * float64(rows[i].Runs) / float64(most)
	}
	return rows
}
