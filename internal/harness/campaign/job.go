package campaign

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/harness/shrink"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/version"
)

// job is what a worker is asked to do: judge Seeds or, if Debt is set, store that run.
type job struct {
	// Version is the campaign's. A worker is of another if the program's file was replaced.
	Version string       `json:"version"`
	Plan    harness.Plan `json:"plan"`
	Seeds   span         `json:"seeds"`
	Debt    *debt        `json:"debt,omitempty"`
	// Slice is the time after which no further seed is begun.
	Slice time.Duration `json:"slice"`
	// UntilInvalid begins no seed after an invalid one.
	UntilInvalid bool `json:"until_invalid,omitempty"`
	// Expect holds the checks that the cell expects to fail.
	Expect []checker.Name `json:"expect,omitempty"`
	// Name is the cell's, and Stem opens the names of its runs in the campaign's Dir.
	Name       string `json:"name"`
	Stem       string `json:"stem"`
	Dir        string `json:"dir"`
	NodeBinary string `json:"node_binary,omitempty"`
}

// outcome is a worker's answer. It may cover only the first few seeds.
type outcome struct {
	Tally    results.Tally  `json:"tally"`
	Faults   map[string]int `json:"faults"`
	Counters map[string]int `json:"counters"`
	Shapes   map[string]int `json:"shapes,omitzero"`
	// Lines are for runs.jsonl.
	Lines    []byte      `json:"lines"`
	Failures []failedRun `json:"failures"`
	// Stored is the run that was written to a directory, and Shrunk its small form.
	Stored *results.Summary `json:"stored,omitempty"`
	Shrunk *results.Summary `json:"shrunk,omitempty"`
	// Paid says that the job's debt is settled.
	Paid bool `json:"paid,omitempty"`
	// Error is a failure of the machine, after which the campaign cannot go on.
	Error string `json:"error,omitempty"`
	// Spoiled says that the worker will take no more jobs.
	Spoiled bool `json:"spoiled,omitempty"`
}

func newOutcome() *outcome { return &outcome{Faults: map[string]int{}, Counters: map[string]int{}} }

type failedRun struct {
	Seed uint64 `json:"seed"`
	failure
	Explanation string `json:"explanation"`
	// Fatal marks a run that leaves its process unusable, and cannot be shrunk.
	Fatal bool `json:"fatal,omitempty"`
}

func (j *job) do(ctx context.Context, runner *harness.Runner, o *outcome) error {
	if now := version.String(); now != j.Version {
		return fmt.Errorf("the campaign tests version %s, and the program has been replaced by %s: put the first back", j.Version, now)
	}
	if j.Dir != "" && (j.Debt != nil || j.Plan.Backend != harness.Sim) {
		defer enter(j.Dir)()
	}
	recipe, err := j.Plan.Compile()
	if err != nil {
		return err
	}
	runner.Containers.NodeBinary = j.NodeBinary
	if j.Plan.Backend == harness.Sim {
		runtime.GOMAXPROCS(1)
	} else {
		runtime.SetDefaultGOMAXPROCS()
	}
	if j.Debt != nil {
		return j.store(ctx, runner, recipe.Test(j.Debt.Seed), o)
	}
	for start, seeds := time.Now(), j.Seeds; !seeds.empty(); _, seeds = seeds.cut(1) {
		s, err := j.judge(ctx, runner, recipe.Test(seeds.First))
		if s == nil {
			return err
		}
		o.add(j, s, runner.Spoiled())
		if err != nil || runner.Spoiled() || time.Since(start) >= j.Slice || j.UntilInvalid && s.Verdict == checker.Invalid {
			return err
		}
	}
	return nil
}

// judge returns no summary for a run that was interrupted or lost its backend, whose seed
// is then still to do. A run in containers cannot be repeated, so it is stored first,
// removed if valid, and counted if it was invalid by the time that it was cut short.
func (j *job) judge(ctx context.Context, runner *harness.Runner, t *harness.Test) (*results.Summary, error) {
	var opts harness.RunOptions
	if t.Backend != harness.Sim {
		opts = j.into(t.Seed, "")
	}
	s, err := runner.Run(ctx, t, opts)
	if s == nil {
		return nil, err
	}
	err = errors.Join(runner.Outage(), err)
	void := (ctx.Err() != nil || runner.Outage() != nil) && (t.Backend == harness.Sim || s.Verdict != checker.Invalid)
	if s.Dir != "" && (void || s.Verdict == checker.Valid) {
		err, s.Dir = errors.Join(err, os.RemoveAll(s.Dir)), ""
	}
	if void {
		return nil, err
	}
	return s, err
}

func (j *job) into(seed uint64, suffix string) harness.RunOptions {
	return harness.RunOptions{Out: filepath.Join(j.Dir, runsDir), Name: runName(j.Stem, seed) + suffix}
}

func (o *outcome) add(j *job, s *results.Summary, fatal bool) {
	o.Lines = appendLine(o.Lines, j.Name, s)
	addTally(&o.Tally, tallyOf(s.Verdict, s.Seconds))
	addCounts(o.Faults, s.Faults)
	addCounts(o.Counters, s.Counters)
	if s.Shapes != nil && o.Shapes == nil {
		o.Shapes = map[string]int{}
	}
	for shape := range s.Shapes {
		o.Shapes[shape]++
	}
	if s.Verdict != checker.Valid {
		f, explanation := failureOf(s, j.Expect)
		o.Failures = append(o.Failures, failedRun{s.Seed, f, explanation, fatal})
	}
	if s.Dir != "" {
		o.Stored = s
	}
}

// failureOf goes by the first violation of an expected check, and else by the first finding.
func failureOf(s *results.Summary, expect []checker.Name) (failure, string) {
	findings := s.Findings()
	expected := slices.IndexFunc(findings, func(f results.Finding) bool { return f.Verdict == checker.Invalid && slices.Contains(expect, f.Check) })
	if first := findings[max(expected, 0)]; first.Verdict == checker.Invalid || len(s.Reasons) == 0 {
		return failure{s.Verdict, first.Check, first.Rule}, first.Explanation
	}
	return failure{Verdict: s.Verdict}, "The run has no verdict: " + strings.Join(s.Reasons, "; ") + "."
}

// store is not cut short while it writes a run, so that no half of one is kept.
func (j *job) store(ctx context.Context, runner *harness.Runner, t *harness.Test, o *outcome) (err error) {
	whole := context.WithoutCancel(ctx)
	if !j.Debt.Kept {
		o.Stored, err = runner.Run(whole, t, j.into(t.Seed, ""))
	}
	if o.Paid = err == nil; err != nil || !j.Debt.Shrink || runner.Spoiled() {
		return err
	}
	small, err := shrink.Shrink(ctx, t, shrink.Options{Runner: runner, Check: j.Debt.Check, Rule: j.Debt.Rule})
	if errors.Is(err, shrink.ErrNoFailure) || runner.Spoiled() {
		return nil
	}
	if err == nil {
		o.Shrunk, err = runner.Run(whole, small, j.into(t.Seed, shrunkSuffix))
	}
	return err
}
