package campaign

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/results"
)

// verdicts returns what must not depend on how a campaign was split up.
func verdicts(c *results.Campaign) string {
	text := fmt.Sprintln(c.Verdict, c.Reasons, c.Describe())
	for _, cell := range c.Cells {
		text += fmt.Sprintln(cell.Name, cell.Verdict, cell.Describe(), cell.Faults, cell.Counters)
	}
	for _, k := range c.Kinds {
		text += fmt.Sprintln(k.Cell, k.Title(), k.Count, k.Seeds, k.Shrunk != nil)
	}
	return text
}

// seedsRun reads runs.jsonl.
func seedsRun(t *testing.T, dir string) (seeds []uint64) {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, linesFile))
	for line := range bytes.Lines(data) {
		var run struct{ Seed uint64 }
		if err == nil {
			err = json.Unmarshal(line, &run)
		}
		seeds = append(seeds, run.Seed)
	}
	if err != nil {
		t.Fatal(err)
	}
	slices.Sort(seeds)
	return seeds
}

func TestFailuresAreGroupedKeptWithinBoundsAndShrunk(t *testing.T) {
	s := begin(t, Spec{Seed: 5, Keep: 3}, cell("", 20), cell("overlapping-reconfig", 40))
	c := finish(t, s)
	if c.Verdict != checker.Invalid || c.Runs != 60 || c.Cells[0].Valid != 20 || len(c.Kinds) != 1 || len(seedsRun(t, c.Dir)) != 60 {
		t.Fatal(verdicts(c))
	}
	k := c.Kinds[0]
	kept, _ := os.ReadDir(filepath.Join(c.Dir, runsDir))
	if k.Count != c.Invalid || k.Count <= 3 || len(k.Dirs) != 3 || len(c.Failures) != 3 || len(kept) != 4 || k.Shrunk.Checks[k.Check].Rule != k.Rule {
		t.Errorf("%d directories hold %+v", len(kept), k)
	}
}

func TestAnExpectedFailureDecidesItsCell(t *testing.T) {
	for bug, want := range map[string]checker.Verdict{"commit-old-term": checker.Valid, "": checker.Invalid} {
		expecting := cell(bug, 30)
		expecting.ExpectInvalid = true
		if c := finish(t, begin(t, Spec{Seed: 1, FailFast: true}, expecting, cell("", 30))); c.Verdict != want || c.Cells[1].Valid != 30 {
			t.Errorf("with the bug %q: %s", bug, verdicts(c))
		}
	}
}

func TestACellThatNamesItsChecksTakesNoOtherFailure(t *testing.T) {
	for name, c := range map[string]struct {
		bug    string
		seed   uint64
		seeds  uint64
		want   checker.Verdict
		remark string
	}{
		"the check fails":        {"commit-old-term", 1, 50, checker.Valid, "was caught"},
		"a node crashes":         {"", panics, 1, checker.Invalid, "not by qtree"},
		"the run has no verdict": {"", vanishes, 1, checker.Unknown, "not caught"},
	} {
		expecting := cell(c.bug, c.seeds)
		expecting.ExpectInvalid, expecting.ExpectChecks = true, []checker.Name{checker.QTree}
		got := finish(t, begin(t, Spec{Seed: c.seed}, expecting))
		if got.Verdict != c.want || !strings.Contains(got.Cells[0].Remark(), c.remark) || got.Expected(&got.Kinds[0]) != (c.want == checker.Valid) {
			t.Errorf("%s: got %s", name, verdicts(got))
		}
	}
}

func TestFailFastEndsACampaignThatNothingElseWould(t *testing.T) {
	if c := finish(t, begin(t, Spec{Seed: 1, FailFast: true}, cell("", 0), cell("commit-old-term", 0))); c.Verdict != checker.Invalid || len(c.Reasons) > 0 {
		t.Error(verdicts(c))
	}
}

func TestACellThatNeverRanIsUnknown(t *testing.T) {
	s := begin(t, Spec{Budget: 1}, cell("", 0))
	s.Found.WallSeconds = 1
	if c := finish(t, s); c.Verdict != checker.Unknown || len(c.Reasons) != 1 {
		t.Error(verdicts(c))
	}
}

func TestABrokenProtocolFailsOnlyItsSeed(t *testing.T) {
	c := finish(t, begin(t, Spec{Seed: panics - 20}, cell("", 40)))
	if c.Valid != 36 || len(c.Kinds) != 2 || !slices.Equal(c.Kinds[0].Seeds, []uint64{panics, spins, recurses}) || c.Kinds[0].Check != checker.Crash {
		t.Fatal(verdicts(c))
	}
	if k := c.Kinds[1]; k.Verdict != checker.Unknown || k.Seeds[0] != vanishes || !strings.Contains(k.Explanation, "exit status 3") {
		t.Errorf("got %+v", k)
	}
}

func TestAnInterruptedCampaignResumesWithNoSeedLostOrRepeated(t *testing.T) {
	spec, c := Spec{Seed: 1, Keep: 2}, cell("overlapping-reconfig", 300)
	want, s := finish(t, begin(t, spec, c)), begin(t, spec, c)
	ctx, interrupt := context.WithCancel(t.Context())
	if err := s.Run(ctx, Options{Jobs: 2, Found: func(*results.Kind) { interrupt() }}); err != nil || s.Finished || s.Found.Runs >= 300 {
		t.Fatalf("%d runs, %v", s.Found.Runs, err)
	}
	// A kill leaves lines that the saved state does not count, and a folder may be moved.
	moved := filepath.Join(t.TempDir(), "moved")
	lines, _ := os.ReadFile(filepath.Join(s.Found.Dir, linesFile))
	if os.Rename(s.Found.Dir, moved) != nil || os.WriteFile(filepath.Join(moved, linesFile), append(lines, `{"seed":299}`+"\n{"...), 0o600) != nil {
		t.Fatal("cannot move the campaign")
	}
	s, err := Load(moved)
	if err != nil {
		t.Fatal(err)
	}
	if got := finish(t, s); verdicts(got) != verdicts(want) || !slices.Equal(seedsRun(t, moved), seedsRun(t, want.Dir)) {
		t.Errorf("got %s, want %s", verdicts(got), verdicts(want))
	}
}

func TestShardsAddUpToTheWhole(t *testing.T) {
	spec, cells := Spec{Seed: 11, Keep: 1}, []Cell{cell("", 2), cell("overlapping-reconfig", 40)}
	want := finish(t, begin(t, spec, cells...))
	var dirs []string
	for _, text := range []string{"1/3", "2/3", "3/3"} {
		spec.Shard, _ = ParseShard(text)
		dirs = append(dirs, finish(t, begin(t, spec, cells...)).Dir)
	}
	merge := func(dirs ...string) (*State, error) {
		var shards []*State
		for _, dir := range dirs {
			s, err := Load(dir)
			if err != nil {
				return nil, err
			}
			shards = append(shards, s)
		}
		if err := CheckShards(shards); err != nil {
			return nil, err
		}
		return Merge(t.TempDir(), shards)
	}
	whole, err := merge(dirs...)
	if err != nil || verdicts(whole.Result()) != verdicts(want) || !slices.Equal(seedsRun(t, whole.Found.Dir), seedsRun(t, want.Dir)) {
		t.Fatalf("got %+v, %v; want %s", whole, err, verdicts(want))
	}
	for _, run := range whole.Runs() {
		if _, err := results.LoadSummary(run); err != nil || !strings.HasPrefix(run, whole.Found.Dir) {
			t.Errorf("%s was not copied: %v", run, err)
		}
	}
	if part, err := merge(dirs[:2]...); err != nil || !slices.Contains(part.Result().Reasons, "shard 3/3 is missing") {
		t.Errorf("got %+v, %v", part, err)
	}
	spec.Seed++
	for _, wrong := range []string{dirs[0], want.Dir, finish(t, begin(t, spec, cells...)).Dir} {
		if _, err := merge(dirs[0], wrong); err == nil {
			t.Errorf("%s was merged", wrong)
		}
	}
}

// pretend is a swarm that runs its shards here, and may lose the last.
func pretend(lose bool) Swarm {
	return Swarm{RunJob: func(ctx context.Context, job docker.Job) (outputs []docker.ShardOutput, err error) {
		for i := 0; i < job.Shards && err == nil; i++ {
			var stdout bytes.Buffer
			err = RunShard(ctx, job.Input, Shard{uint64(i), uint64(job.Shards)}, &stdout)
			outputs = append(outputs, docker.ShardOutput{Shard: i, Stdout: stdout.Bytes()})
		}
		if lose {
			outputs[job.Shards-1] = docker.ShardOutput{Shard: job.Shards - 1, Lost: "its host went down"}
		}
		return outputs, err
	}}
}

func TestALostShardMakesTheCampaignUnknown(t *testing.T) {
	for lose, want := range map[bool]string{false: "valid [] 30 runs", true: "unknown [shard 2/3 is lost: its host went down] 20 runs"} {
		s := begin(t, Spec{Seed: 1}, cell("", 30))
		if err := s.RunOnSwarm(t.Context(), pretend(lose), Options{Jobs: 3}); err != nil || !strings.HasPrefix(verdicts(s.Result()), want) {
			t.Errorf("got %s, %v", verdicts(s.Result()), err)
		}
	}
}

func TestAFailureOutlivesTheWorkerThatWasShrinkingIt(t *testing.T) {
	r := newRunner(begin(t, Spec{}, cell("", 1)), Options{})
	r.Owed = []debt{{Seed: 7, Shrink: true}}
	for _, want := range [][]debt{{{Seed: 7}}, {}} {
		if r.mourn(&task{job: job{Debt: new(r.Owed[0])}}, &death{}); !slices.Equal(r.Owed, want) {
			t.Fatalf("%+v is owed, want %+v", r.Owed, want)
		}
	}
}

func TestAFailureFromContainersIsShrunkInTheSimulator(t *testing.T) {
	contained := cell("local-read", 1)
	contained.Plan.Backend = harness.Docker
	s, stale := begin(t, Spec{}, contained), failure{checker.Invalid, checker.Linearizable, "stale-read"}
	reported := &outcome{Tally: tallyOf(checker.Invalid, 30), Failures: []failedRun{{failure: stale}}, Stored: &results.Summary{Dir: "kept"}}
	r := newRunner(s, Options{})
	if err := r.book(r.nextSearch(t.Context()), reported); err != nil {
		t.Fatal(err)
	}
	if k := finish(t, s).Kinds[0]; len(s.Owed) > 0 || !slices.Equal(k.Dirs, []string{"kept"}) || k.Shrunk == nil || k.Shrunk.Backend != "sim" {
		t.Errorf("got %+v", k)
	}
}
