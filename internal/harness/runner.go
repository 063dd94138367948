package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/hashicorp/go-multierror"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/clusters/host"
	"github.com/adochaos/adochaos/internal/clusters/sim"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/systems"
	"github.com/adochaos/adochaos/internal/workloads"
)

// Runner runs tests, one at a time. Its zero value runs them in the simulator.
type Runner struct {
	// Containers is needed for tests on Docker.
	Containers *Containers
	// Patience is how long one step of a simulated node may take. 0 is ten seconds.
	Patience time.Duration
	// System, if set, stands in for the table's system of the same name.
	System *systems.System

	system  *systems.System
	ops     []history.Op
	spoiled bool
	outage  error
}

// RunOptions say what to do besides running a test.
type RunOptions struct {
	// Out is the folder in which to make a run directory. If it is empty, nothing is stored.
	Out string
	// Name is the directory's name, by default the time, the system and the seed.
	Name string
	// Progress, if set, is called ten times for each second of the run's own clock.
	Progress func(Status)
	// Stepped, if set, takes each call that the workload draws.
	Stepped func(workloads.Step)
	// Tap, if set, is given to the simulator, for the first consensus group.
	Tap sim.Tap
	// Event and Op, if set, take each line of the trace and of the history.
	Event func(*history.Event)
	Op    func(*history.Op)
	// Direct, if set, plays a simulated run by hand.
	Direct func(Stage)
}

// Phase is a part of a run.
type Phase uint8

// The phases, in order.
const (
	Starting Phase = iota
	Driving
	Healing
	Stopping
)

// Status is a glimpse of a run under way.
type Status struct {
	Phase Phase
	// Elapsed counts from the start of the workload.
	Elapsed time.Duration
	Ops     results.OpCounts
	Faults  int
	// Broken says that a check has already found a violation.
	Broken bool
}

// TuneForSearch suits this process to many short runs. Their live heap is tiny, so by
// default the collector would run every few of them.
func TuneForSearch() {
	const percent, limit = 400, 1 << 30
	debug.SetGCPercent(percent)
	debug.SetMemoryLimit(limit)
}

// Spoiled reports whether a simulated node is in an endless loop. Nothing can end it,
// so the process should exit soon.
func (rn *Runner) Spoiled() bool { return rn.spoiled }

// Outage returns the failure of the backend that cut the latest run short, or nil.
func (rn *Runner) Outage() error { return rn.outage }

// Run runs a test, and returns its verdict. The end of ctx or an Outage cuts the run
// short, and what there is of it is judged. An error with no summary means that there is
// no verdict; one with a summary, that something could not be removed afterwards.
func (rn *Runner) Run(ctx context.Context, t *Test, opts RunOptions) (*results.Summary, error) {
	rn.outage = nil
	system, err := rn.lookup(t)
	if err != nil {
		return nil, err
	}
	r := &run{ctx: ctx, test: t, opts: opts, records: newRecords(t, system, rn.ops[:0])}
	if err := r.divide(); err != nil {
		return nil, err
	}
	if opts.Out != "" {
		release, err := r.store(opts.Out, cmp.Or(opts.Name, dirName(t)))
		if err != nil {
			return nil, err
		}
		defer release()
		defer r.writer.Close()
	}
	var leftover error
	switch t.Backend {
	case Sim:
		rn.simulate(r)
	case Docker:
		leftover = rn.contain(r)
	default:
		return nil, fmt.Errorf("the backend %q must be settled before a run", t.Backend)
	}
	if r.phase != Starting && errors.Is(r.failure, clusters.ErrBackend) {
		rn.outage, r.failure = r.failure, nil
	}
	if rn.ops = r.ops; r.failure != nil {
		return nil, joinErrors(r.failure, leftover)
	}
	summary, err := r.conclude(ctx, func(stored *results.Run) *results.Diagram { return rn.explain(r, stored) })
	return summary, joinErrors(err, leftover)
}

func joinErrors(first, second error) error {
	if first == nil || second == nil {
		return cmp.Or(first, second)
	}
	return multierror.Append(first, second)
}

func (rn *Runner) lookup(t *Test) (system *systems.System, err error) {
	name := t.System
	if rn.System != nil && rn.System.Name == name {
		return rn.System, nil
	}
	if t.Catalog != nil || t.Definition != nil {
		return t.lookup()
	}
	if rn.system == nil || rn.system.Name != name {
		rn.system, err = systems.Lookup(name)
	}
	return rn.system, err
}

// turn runs the loop, and keeps a panic of the harness from skipping the tear-down.
func (r *run) turn() {
	defer func() {
		if p := recover(); p != nil {
			r.failure = loop.NewPanic(p)
		}
	}()
	r.prepare()
	r.loop.Run()
}

func (rn *Runner) simulate(r *run) {
	watch := &host.Watch{}
	if r.writer != nil {
		// A node's step may be the one that fills the buffer, and is not to blame for a slow disk.
		r.writer.Around = watch.Excuse
	}
	_ = r.openGroups(loop.NewVirtual(), func(g *run) (clusters.Cluster, error) {
		opts := sim.Options{
			Loop: g.loop, Protocol: g.protocol, Observer: g, Seed: g.test.Seed, Settings: g.test.Settings,
			Watch: watch, Steady: g.test.Steady, Verbatim: g.verbatim,
		}
		if g.place == 0 {
			opts.Tap = r.opts.Tap
		}
		return sim.New(opts), nil
	})
	running, finish := context.WithCancel(context.Background())
	go func() {
		defer finish()
		r.turn()
	}()
	patience := cmp.Or(rn.Patience, 10*time.Second)
	if id := watch.Stuck(running, patience); id != 0 {
		rn.spoiled = true
		r.note(history.Crashed, id, fmt.Sprintf("endless loop: one step took over %v", patience))
	}
}

// contain returns the error of the tear-down.
func (rn *Runner) contain(r *run) error {
	if rn.Containers == nil {
		r.failure = errors.New("there is no connection to Docker")
		return nil
	}
	open := func(g *run) (clusters.Cluster, error) { return rn.Containers.cluster(g, g.protocol) }
	if r.failure = r.openGroups(loop.NewHeld(), open); r.failure != nil {
		if r.ctx.Err() != nil {
			r.failure = nil
			r.Trouble(errInterrupted)
		}
		return r.closeGroups()
	}
	r.ping = func(t *loop.Task) error { return rn.Containers.ping(r.ctx, t) }
	r.loop.Post(r.beatWhileHeld)
	r.turn()
	if r.operator != nil {
		r.operator.callers.Close()
	}
	return r.closeGroups()
}
