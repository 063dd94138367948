package report

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/results"
)

// storeCampaign stores a campaign with one kept run and its shrunk twin.
func storeCampaign(t *testing.T, dir, text string) *results.Campaign {
	t.Helper()
	var kept []results.Summary
	for _, name := range []string{"seed #7?", "shrunk"} {
		s := forkedStory(t, text, 2)
		s.Dir = filepath.Join(dir, "runs", name)
		s.Summary.Dir = s.Dir
		must(t, os.MkdirAll(s.Dir, 0o777))
		s.report(t)
		kept = append(kept, *s.Summary)
	}
	broken, cell := kept[0].Checks[checker.QTree], "raft"+text
	tally := results.Tally{Runs: 40, Valid: 37, Invalid: 3, SimulatedSeconds: 1200}
	c := &results.Campaign{
		Verdict: checker.Invalid, Dir: dir, Tally: tally, Failures: kept[:1],
		Cells: []results.Cell{{
			Name: cell, System: cell, Backend: "sim" + text, Verdict: checker.Invalid, Tally: tally,
			Faults: map[string]int{"kill" + text: 1234}, Counters: map[string]int{"elections" + text: 56},
			Shapes: map[string]int{"dead branch": 12},
		}},
		Kinds: []results.Kind{{
			Cell: cell, Verdict: checker.Invalid, Check: checker.QTree, Rule: broken.Rule, Count: 3, Explanation: broken.Explanation + text,
			Seeds: []uint64{7, 9}, Dirs: []string{kept[0].Dir, filepath.Join(dir, "runs", "deleted")}, Shrunk: &kept[1],
		}},
	}
	must(t, results.WriteCampaign(dir, c))
	must(t, WriteCampaign(dir, c))
	return c
}

func TestCampaignLinksSurviveAMove(t *testing.T) {
	before, after := filepath.Join(t.TempDir(), "night"), filepath.Join(t.TempDir(), "moved")
	c := storeCampaign(t, before, "")
	must(t, os.Rename(before, after))
	moved := read(t, filepath.Join(after, results.IndexFile))
	// The page is then rebuilt while another campaign stands in the old place.
	storeCampaign(t, before, "")
	must(t, WriteCampaign(after, c))
	for _, page := range []string{moved, read(t, filepath.Join(after, results.IndexFile))} {
		wantAll(t, page, `href="./runs/seed%20%237%3F/report.html"`, `href="./runs/shrunk/report.html"`, "1,234", "adochaos replay run")
		if strings.Contains(page, "deleted/report.html") {
			t.Error("the page links to a run that is gone")
		}
	}
}

func TestTrendShowsOnlyEarlierCampaigns(t *testing.T) {
	parent := t.TempDir()
	must(t, os.Mkdir(filepath.Join(parent, "day-0-no-campaign"), 0o777))
	for _, name := range []string{"day-1", "day-3", "day-2"} {
		storeCampaign(t, filepath.Join(parent, name), "")
	}
	page := read(t, filepath.Join(parent, "day-2", results.IndexFile))
	wantAll(t, page, `href="./../day-1/index.html"`)
	if strings.Contains(page, "day-3") || strings.Contains(page, "day-0") {
		t.Error("the trend has a later campaign, or a folder that is none")
	}
}

func TestACampaignSaysWhatIsNewAndWhatWasExpected(t *testing.T) {
	parent := t.TempDir()
	storeCampaign(t, filepath.Join(parent, "day-1"), "")
	dir := filepath.Join(parent, "day-2")
	c := storeCampaign(t, dir, "")
	fresh := c.Kinds[0]
	fresh.Rule = "other"
	c.Kinds = append(c.Kinds, fresh)
	c.Cells = append(c.Cells,
		results.Cell{Name: "found", ExpectInvalid: true, Verdict: checker.Valid, Tally: results.Tally{Runs: 9, Invalid: 2}},
		results.Cell{Name: "hidden", ExpectInvalid: true, Verdict: checker.Invalid, Tally: results.Tally{Runs: 500}},
	)
	must(t, WriteCampaign(dir, c))
	page := read(t, filepath.Join(dir, results.IndexFile))
	wantAll(t, page, "also in 1 of 1 earlier campaign", "new: not in 1 earlier campaign", "include 2 that caught", "hidden, in 500 runs")
	if strings.Contains(page, "found, in 9 runs") {
		t.Error("a bug that was caught is listed as missed")
	}
}
