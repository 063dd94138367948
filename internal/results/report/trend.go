package report

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
)

// maxTrend is how many campaigns the trend goes back.
const maxTrend = 20

type trendRow struct {
	Link
	*results.Campaign
	// Share is Runs against the most of any row, in percent.
	Share float64
	// Failed counts the invalid runs that were not expected to be, and Passed all the valid or expected.
	Failed, Passed int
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
