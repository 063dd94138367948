package campaign

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/harness/shrink"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/systems"
)

// workerVariable is set in the environment of a worker process.
const workerVariable = "ADOCHAOS_WORKER"

// job is what a worker is asked to do: judge Seeds or, if Debt is set, store that run.
type job struct {
	Plan  harness.Plan `json:"plan"`
	Seeds span         `json:"seeds"`
	Debt  *debt        `json:"debt,omitempty"`
	// Slice is the time after which no further seed is begun.
	Slice time.Duration `json:"slice"`
	// UntilInvalid begins no seed after an invalid one.
	UntilInvalid bool `json:"until_invalid,omitempty"`
	// Out is the folder for run directories, and Name opens their names.
	Out        string `json:"out"`
	Name       string `json:"name"`
	NodeBinary string `json:"node_binary,omitempty"`
}

// outcome is a worker's answer. It may cover only the first few seeds.
type outcome struct {
	Tally    results.Tally  `json:"tally"`
	Faults   map[string]int `json:"faults"`
	Counters map[string]int `json:"counters"`
	Shapes   map[string]int `json:"shapes,omitzero"`
	// Lines are for runs.jsonl.
	Lines    string      `json:"lines"`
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

type failedRun struct {
	Seed uint64 `json:"seed"`
	failure
	Explanation string `json:"explanation"`
	// Fatal marks a run that leaves its process unusable, and cannot be shrunk.
	Fatal bool `json:"fatal,omitempty"`
}

// Dispatch does not return if this process was started as a worker. A program that
// runs campaigns calls it first of all, with the runner that workers are to use.
func Dispatch(catalog *systems.Catalog, runner harness.Runner) {
	if os.Getenv(workerVariable) == "" {
		return
	}
	// Ctrl-C reaches the whole process group, and it is the campaign's to act on.
	signal.Ignore(os.Interrupt, syscall.SIGHUP, syscall.SIGPIPE)
	debug.SetMaxStack(64 << 20)
	harness.TuneForSearch()
	serve(os.Stdin, os.Stdout, catalog, &runner)
	os.Exit(0)
}

// serve takes jobs until its input ends, which also cuts short the job under way.
func serve(in io.Reader, out io.Writer, catalog *systems.Catalog, runner *harness.Runner) {
	ctx, cancel := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	jobs := make(chan *job)
	go func() {
		defer cancel()
		for decoder := json.NewDecoder(in); ; {
			j := &job{}
			if decoder.Decode(j) != nil {
				return
			}
			j.Plan.Catalog = catalog
			jobs <- j
		}
	}()
	runner.Containers = &harness.Containers{Notice: func(string) {}}
	defer runner.Containers.Close()
	for encoder := json.NewEncoder(out); !runner.Spoiled(); {
		select {
		case <-ctx.Done():
			return
		case j := <-jobs:
			o := &outcome{Faults: map[string]int{}, Counters: map[string]int{}}
			if err := j.do(ctx, runner, o); err != nil && ctx.Err() == nil {
				o.Error = err.Error()
			}
			if o.Spoiled = runner.Spoiled() || ctx.Err() != nil; encoder.Encode(o) != nil {
				return
			}
		}
	}
}

func (j *job) do(ctx context.Context, runner *harness.Runner, o *outcome) error {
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
	var lines []byte
	defer func() { o.Lines = string(lines) }()
	for start, seeds := time.Now(), j.Seeds; !seeds.empty(); _, seeds = seeds.cut(1) {
		s, err := j.judge(ctx, runner, recipe.Test(seeds.First))
		if s == nil {
			return err
		}
		o.add(s, runner.Spoiled())
		lines = appendLine(lines, j.Name, s)
		if err != nil || runner.Spoiled() || time.Since(start) >= j.Slice || j.UntilInvalid && s.Verdict == checker.Invalid {
			return err
		}
	}
	return nil
}

// judge returns no summary for a run that was interrupted, whose seed is then still to
// do. A run in containers cannot be repeated, so it is stored first, removed if valid,
// and counted if it was invalid by the time of the interrupt.
func (j *job) judge(ctx context.Context, runner *harness.Runner, t *harness.Test) (*results.Summary, error) {
	var opts harness.RunOptions
	if t.Backend != harness.Sim {
		opts = j.into(t.Seed, "")
	}
	s, err := runner.Run(ctx, t, opts)
	if s == nil {
		return nil, err
	}
	void := ctx.Err() != nil && (t.Backend == harness.Sim || s.Verdict != checker.Invalid)
	if s.Dir != "" && (void || s.Verdict == checker.Valid) {
		err, s.Dir = errors.Join(err, os.RemoveAll(s.Dir)), ""
	}
	if void {
		return nil, err
	}
	return s, err
}

func (j *job) into(seed uint64, suffix string) harness.RunOptions {
	return harness.RunOptions{Out: j.Out, Name: fmt.Sprintf("%s-%d%s", slug(j.Name), seed, suffix)}
}

// slug makes a cell's name fit for a folder.
func slug(name string) string {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') })
	joined := cmp.Or(strings.Join(words, "-"), "run")
	return joined[:min(len(joined), 80)]
}

func (o *outcome) add(s *results.Summary, fatal bool) {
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
		f, explanation := failureOf(s)
		o.Failures = append(o.Failures, failedRun{s.Seed, f, explanation, fatal})
	}
	if s.Dir != "" {
		o.Stored = s
	}
}

func failureOf(s *results.Summary) (failure, string) {
	if first := s.Findings()[0]; first.Verdict == checker.Invalid || len(s.Reasons) == 0 {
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
		o.Shrunk, err = runner.Run(whole, small, j.into(t.Seed, "-shrunk"))
	}
	return err
}
