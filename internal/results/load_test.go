package results

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

func finished(t *testing.T) string {
	t.Helper()
	w := begin(t)
	step(w, 0)
	step(w, 1)
	w.Incident(&history.Incident{Type: history.Ended})
	must(t, w.Close())
	return w.Dir()
}

func TestLoadNamesTheCauseAndThePlace(t *testing.T) {
	for _, c := range []struct{ file, content, want string }{
		{TestFile, `{"format":2,"seed":{}}`, "test.json has format 2"},
		{TestFile, `{"seed":1}`, `test.json has no "format"`},
		{TestFile, "{\n\"format\":1,\n}", "test.json: line 3: not JSON"},
		{TestFile, "", "test.json: line 1: not JSON"},
		{TestFile, "[]", "holds a JSON array"},
		{TestFile, `{"format":"1"}`, `"format" cannot be a JSON string`},
		{SummaryFile, `{"format":7,"verdict":"splendid"}`, "results.json has format 7"},
		{HistoryFile, "{oops\n{oops\n", "history.jsonl: line 1"},
	} {
		dir := finished(t)
		must(t, WriteFile(dir, c.file, []byte(c.content)))
		if _, err := Load(dir); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s holding %q: got %v, want %q", c.file, c.content, err, c.want)
		}
	}
	campaign := t.TempDir()
	must(t, WriteCampaign(campaign, &Campaign{}))
	for dir, want := range map[string]string{
		t.TempDir():                           "is not a run directory: it has no test.json",
		campaign:                              "it holds a campaign",
		filepath.Join(campaign, CampaignFile): "is a file, not a run directory",
		filepath.Join(campaign, "absent"):     "cannot read",
	} {
		if _, err := Load(dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", dir, err, want)
		}
	}
}

func TestDamagedRunLoadsWithAWarning(t *testing.T) {
	for name, c := range map[string]struct {
		damage   func(dir string) error
		complete bool
	}{
		"trace removed":   {damage: func(dir string) error { return os.Remove(filepath.Join(dir, TraceFile)) }},
		"history cut":     {damage: func(dir string) error { return os.Truncate(filepath.Join(dir, HistoryFile), 100) }},
		"history emptied": {damage: func(dir string) error { return os.Truncate(filepath.Join(dir, HistoryFile), 0) }},
		"trace emptied":   {damage: func(dir string) error { return os.Truncate(filepath.Join(dir, TraceFile), 0) }},
		"summary cut":     {func(dir string) error { return WriteFile(dir, SummaryFile, []byte(`{"form`)) }, true},
	} {
		dir := finished(t)
		must(t, c.damage(dir))
		if run := load(t, dir); run.Complete != c.complete || len(run.Warnings) == 0 || run.Summary != nil {
			t.Errorf("%s: complete %v, warnings %q, summary %v", name, run.Complete, run.Warnings, run.Summary)
		}
	}
}

func TestOutcomesReadBackAsWritten(t *testing.T) {
	dir := finished(t)
	summary := Summary{Format: Format, Verdict: checker.Invalid, System: "raft", Seed: 1<<64 - 1, Checks: map[checker.Name]checker.Result{
		checker.QTree: {Verdict: checker.Invalid, Events: []history.Event{{Node: "n1", Op: history.Commit, Round: history.NewRound(2, 3)}}},
	}}
	must(t, WriteSummary(dir, &summary))
	if got := load(t, dir).Summary; !reflect.DeepEqual(got, &summary) {
		t.Errorf("summary: %+v", got)
	}
	dir = t.TempDir()
	campaign := &Campaign{Format: Format, Tally: Tally{Runs: 2}, Failures: []Summary{summary}}
	must(t, WriteCampaign(dir, campaign))
	if got, err := LoadCampaign(dir); err != nil || !reflect.DeepEqual(got, campaign) {
		t.Errorf("campaign: %+v, %v", got, err)
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 2 {
		t.Errorf("the campaign directory holds %v", entries)
	}
}
