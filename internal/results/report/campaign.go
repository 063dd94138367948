package report

import (
	"maps"
	"path/filepath"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/results"
)

// firstRuns is how many runs of a kind are linked without a click.
const firstRuns = 4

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

// matrix counts something by cell and by name.
type matrix struct {
	Columns []string
	Rows    []matrixRow
}

type matrixRow struct {
	Cell   string
	Counts []int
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
	return writePage(filepath.Join(dir, results.IndexFile), results.IndexFile, page)
}

func caught(c *results.Campaign) (runs int) {
	for _, cell := range c.Cells {
		if cell.ExpectInvalid && cell.Verdict != checker.Invalid {
			runs += cell.Invalid
		}
	}
	return runs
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
