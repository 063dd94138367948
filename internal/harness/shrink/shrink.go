// Package shrink makes a failing test small. It takes away time, faults, clients and
// operations, and keeps each change after which the same rule still breaks.
//
// Any change to a simulated run moves every later message, so a change that is
// harmless in itself often loses the failure by chance. A rejected change is
// therefore tried again under other seeds, which leave the schedule as it is and
// draw the delays afresh. The effort is counted in simulated work and not in real
// time, so one test always shrinks to the same.
package shrink

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/results"
)

// ErrNoFailure means that the test, when run in the simulator, breaks no rule.
var ErrNoFailure = errors.New("it is not invalid in the simulator, so there is nothing to shrink")

// DefaultEffort takes a few seconds at most.
const DefaultEffort = 4

const (
	// workPerEffort is in the units of cost: about a second of one core.
	workPerEffort = 200_000
	// seedsForForeign is how many seeds a test from containers gets to fail at all.
	seedsForForeign = 200
)

// Options say what to keep and how hard to try.
type Options struct {
	Runner *harness.Runner
	// Check and Rule name the violation to keep. By default it is the run's first.
	Check checker.Name
	Rule  checker.Rule
	// Effort scales the work. 0 is DefaultEffort.
	Effort int
	// Progress, if set, takes each smaller run.
	Progress func(*results.Summary)
}

// unsimulated is ErrNoFailure for the system of that name, which has no simulation.
type unsimulated string

func (u unsimulated) Error() string {
	return string(u) + " runs only in containers, and shrinking needs the simulator"
}

func (unsimulated) Unwrap() error { return ErrNoFailure }

type shrinker struct {
	ctx  context.Context
	opts Options
	// best is the smallest test so far, and seen is what it came to.
	best *harness.Test
	seen *results.Summary
	// seeds is how many a change is tried under, and drawn counts those handed out.
	seeds int
	drawn uint64
	work  int
	err   error
}

// Shrink returns the smallest test that it finds, which runs in the simulator. If ctx
// ends, it is the smallest so far.
func Shrink(ctx context.Context, t *harness.Test, opts Options) (*harness.Test, error) {
	if t.SearchBackend() != harness.Sim {
		return nil, unsimulated(t.System)
	}
	recipe, err := t.On(harness.Sim).Compile()
	if err != nil {
		return nil, err
	}
	if opts.Effort == 0 {
		opts.Effort = DefaultEffort
	}
	s := &shrinker{ctx: ctx, opts: opts, best: recipe.Test(t.Seed), seeds: 1, work: opts.Effort * workPerEffort}
	if t.Backend != harness.Sim {
		s.seeds = seedsForForeign
	}
	if !s.try(s.best) {
		return nil, cmp.Or(s.err, ctx.Err(), ErrNoFailure)
	}
	s.work = opts.Effort * workPerEffort
	// The schedule goes first, while the clients are still free to adapt to it. It may
	// use half of the effort.
	s.exhaust(s.work/2, s.cutTime, s.dropStrikes, s.dropFaults, s.calmClients, s.simplify)
	s.writeScript()
	s.exhaust(0, s.cutTime, s.dropSteps, s.dropStrikes, s.dropFaults, s.simplify)
	s.dropIdleClients()
	if s.err != nil {
		return nil, fmt.Errorf("cannot shrink: %w", s.err)
	}
	return s.best, nil
}

// exhaust repeats the passes, with more seeds each time that they gain nothing, until
// only the reserve of work is left.
func (s *shrinker) exhaust(reserve int, passes ...func()) {
	s.work -= reserve
	defer func() { s.work = max(s.work, 0) + reserve }()
	const mostSeeds = 64
	for s.seeds = 1; s.seeds <= mostSeeds && !s.spent(); {
		before := s.best
		for _, pass := range passes {
			pass()
		}
		if s.best == before {
			s.seeds *= 4
		}
	}
}

func (s *shrinker) spent() bool {
	return s.work <= 0 || s.err != nil || s.ctx.Err() != nil || s.opts.Runner.Spoiled()
}

// change tries a changed copy of the best test.
func (s *shrinker) change(edit func(*harness.Test)) bool {
	t := s.best.Clone()
	edit(t)
	if _, err := (harness.Plan{Test: *t}).Compile(); err != nil {
		return false
	}
	return s.try(t)
}

// try makes t the best test if it fails under its own seed or one of a few others.
func (s *shrinker) try(t *harness.Test) bool {
	for range s.seeds {
		if s.spent() {
			return false
		}
		if summary := s.run(t, harness.RunOptions{}); s.fails(summary) {
			s.best, s.seen = t, summary
			if s.opts.Progress != nil {
				s.opts.Progress(summary)
			}
			return true
		}
		s.drawn++
		t.Seed = s.drawn
	}
	return false
}

func (s *shrinker) run(t *harness.Test, opts harness.RunOptions) *results.Summary {
	summary, err := s.opts.Runner.Run(s.ctx, t, opts)
	if err != nil {
		s.err = err
		return nil
	}
	s.work -= cost(summary)
	return summary
}

// cost is roughly in proportion to the time that a run takes to simulate.
func cost(s *results.Summary) int {
	return max(len(s.Objects), 1) * (20 + 2*s.Ops.Total() + int(8*s.Seconds*float64(s.Nodes)))
}

func (s *shrinker) fails(summary *results.Summary) bool {
	if summary == nil || summary.Verdict != checker.Invalid || s.ctx.Err() != nil {
		return false
	}
	if s.opts.Check == "" {
		first := summary.Findings()[0]
		s.opts.Check, s.opts.Rule = first.Check, first.Rule
	}
	result := summary.Checks[s.opts.Check]
	return result.Verdict == checker.Invalid && result.Rule == s.opts.Rule
}
