package campaign

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/results"
)

// abandon leaves a run as a killed worker does: with its records and no verdict.
func abandon(t *testing.T, s *State, bug, name string) {
	t.Helper()
	plan := cell(bug, 0).Plan
	plan.Explore = false
	if err := plan.Set(harness.FieldNemesis, "partition"); err != nil {
		t.Fatal(err)
	}
	recipe, err := plan.Compile()
	if err != nil {
		t.Fatal(err)
	}
	run, err := new(harness.Runner).Run(t.Context(), recipe.Test(1), harness.RunOptions{Out: filepath.Join(s.Found.Dir, runsDir), Name: name})
	if err == nil {
		err = os.Remove(filepath.Join(run.Dir, results.SummaryFile))
	}
	if err != nil {
		t.Fatal(err)
	}
}

func runsIn(s *State) (names []string) {
	entries, _ := os.ReadDir(filepath.Join(s.Found.Dir, runsDir))
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

func TestAViolationInContainersOutlivesAKill(t *testing.T) {
	for victim, notice := range map[string]func(*runner) error{
		"the campaign": func(r *runner) error { return r.salvage(t.Context()) },
		"its worker":   func(r *runner) error { return r.take(done{task: r.nextSearch(t.Context()), err: &death{}}) },
	} {
		for bug, invalid := range map[string]int{"local-read": 1, "": 0} {
			contained := cell("", 3)
			contained.Plan.Backend = harness.Docker
			r := newRunner(begin(t, Spec{Seed: 1}, contained), Options{})
			abandon(t, r.State, bug, "raft-docker-1")
			if err := notice(r); err != nil {
				t.Fatal(err)
			}
			_, again := r.Backlog[0].isolate(1)
			if c := r.Result(); c.Runs != invalid || c.Invalid != invalid || len(c.Failures) != invalid || len(runsIn(r.State)) != invalid || again != (invalid == 0) {
				t.Errorf("a kill of %s, with the bug %q: %q hold %s", victim, bug, runsIn(r.State), verdicts(c))
			}
		}
	}
}

func TestAResumedCampaignRemovesOnlyItsOwnLeftovers(t *testing.T) {
	s := begin(t, Spec{Seed: 5}, cell("", 3))
	theirs := []string{"notes", "raft-4", "raft-4-shrunk", "raft-6-2"}
	for _, name := range append([]string{"raft-6", "raft-7-shrunk"}, theirs...) {
		if err := os.MkdirAll(filepath.Join(s.Found.Dir, runsDir, name), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	if c := finish(t, s); c.Valid != 3 || !slices.Equal(runsIn(s), theirs) {
		t.Errorf("%q are left of %s", runsIn(s), verdicts(c))
	}
}

func TestAResumedCampaignWaitsForTheWorkersOfTheKilledOne(t *testing.T) {
	s := begin(t, Spec{Seed: 1}, cell("", 1))
	leave := enter(s.Found.Dir)
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	if err := s.Run(ctx, Options{Jobs: 1}); err != nil || s.Finished || s.Found.Runs > 0 {
		t.Errorf("got %s, %v", verdicts(s.Result()), err)
	}
	if leave(); finish(t, s).Valid != 1 {
		t.Error(verdicts(s.Result()))
	}
}

func TestAPassIsWithdrawnBeforeTheCampaignGoesOn(t *testing.T) {
	s := begin(t, Spec{Seed: 1}, cell("", 1))
	if finish(t, s).Verdict != checker.Valid || newRunner(s, Options{}).reopen(t.Context()) != nil {
		t.Fatal(verdicts(s.Result()))
	}
	if c, err := results.LoadCampaign(s.Found.Dir); err != nil || c.Verdict != checker.Unknown {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestAWorkerOfAnotherVersionRunsNoSeed(t *testing.T) {
	s := begin(t, Spec{Seed: 1}, cell("", 1))
	s.Version = "v0"
	if err := s.Run(t.Context(), Options{Jobs: 1}); err == nil || !strings.Contains(err.Error(), "version v0") || s.Found.Runs > 0 {
		t.Errorf("got %s, %v", verdicts(s.Result()), err)
	}
}

func TestASignalFromOutsideIsNoCrashOfANode(t *testing.T) {
	const stack = "\n\ngoroutine 7 [running]:\nhost.(*Host).step()\n"
	for cause, want := range map[string]checker.Verdict{"SIGQUIT: quit": checker.Unknown, "fatal error: stack overflow": checker.Invalid} {
		if got := (&death{stderr: cause + stack}).failure(1); got.Verdict != want {
			t.Errorf("%s: got %+v", cause, got)
		}
	}
}

func TestNoTwoCellsNameTheirRunsAlike(t *testing.T) {
	spec := Spec{Cells: []Cell{{Name: "a b"}, {Name: "A-B"}, {Name: "a b 2"}}}
	stems := spec.stems()
	for cell, stem := range stems {
		if got, seed, ok := parseRunName(runName(stem, 2) + shrunkSuffix); !ok || seed != 2 || slices.Index(stems, got) != cell {
			t.Errorf("a run of %q was taken for seed %d of %q", stem, seed, got)
		}
	}
}

func TestACampaignThatCannotWriteStopsAndLosesNothing(t *testing.T) {
	s := begin(t, Spec{Seed: 1, Keep: 2}, cell("overlapping-reconfig", 20))
	obstacle := filepath.Join(s.Found.Dir, runsDir)
	err := s.Run(t.Context(), Options{Jobs: 1, Found: func(*results.Kind) { _ = os.WriteFile(obstacle, nil, 0o600) }})
	if err == nil || !strings.Contains(err.Error(), obstacle) || os.Remove(obstacle) != nil {
		t.Fatalf("got %v", err)
	}
	if s, err = Load(s.Found.Dir); err != nil || s.Finished || s.Found.Invalid == 0 {
		t.Fatalf("got %+v, %v", s, err)
	}
	if c := finish(t, s); c.Runs != 20 || len(seedsRun(t, c.Dir)) != 20 || c.Kinds[0].Shrunk == nil || len(runsIn(s)) != len(s.Runs()) {
		t.Errorf("%q hold %s", runsIn(s), verdicts(c))
	}
}
