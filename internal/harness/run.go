package harness

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/workloads"
)

const (
	// pulse is how often a run looks for an interrupt and, in real time, flushes its files.
	pulse = 100 * time.Millisecond
	// firstOperator is above every workload client.
	firstOperator = node.Client(maxConcurrency + 1)
)

var errInterrupted = errors.New("it was interrupted")

// run is a test under way. All its methods are called on its loop.
type run struct {
	ctx  context.Context
	test *Test
	opts RunOptions
	loop *loop.Loop
	// groups have the protocols, clusters and nemeses, and whole is the run that a group is part of.
	groups   []*run
	whole    *run
	protocol node.Protocol
	cluster  clusters.Cluster
	// verbatim is set in a replay, whose messages carry more than their encoding does.
	verbatim bool
	*records
	nemesis *nemesis.Nemesis
	driver  *workloads.Driver
	// operator is nil unless the system is a program of its own.
	operator *operator
	// ping is nil unless the backend is one that can hang.
	ping func(*loop.Task) error

	phase Phase
	// start is when the workload began.
	start time.Duration
	main  *loop.Task
	// over is set when the run is to be wound up, and failure if it cannot be ended in order.
	over    bool
	failure error
}

// patience is how long a healed cluster has to serve. It is far more than any needs,
// and more still in real time, where the machine may be busy.
func (r *run) patience() time.Duration {
	least := 30 * time.Second
	if r.test.Backend == Docker {
		least = time.Minute
	}
	return max(least, 100*r.test.Spec().Timeout())
}

func (r *run) clientOptions(id node.Client) client.Options {
	return client.Options{
		Conn: r.cluster.Dial(id), Spec: r.test.Spec(), Keys: r.cluster.ClientKeys(),
		Rand: rand.New(rand.NewPCG(r.test.Seed, 0xc1_0000+uint64(id))), Nodes: r.nemesis.Nodes,
	}
}

func (r *run) dial(id node.Client, nodes func() node.Set) client.Caller {
	if r.operator != nil {
		return r.operator.callers.New(id)
	}
	opts := r.clientOptions(id)
	opts.Nodes = nodes
	return r.system.Client(opts)
}

// arm makes a group's nemesis.
func (r *run) arm() {
	t, spec := r.test, r.test.Spec()
	operators := firstOperator
	opts := nemesis.Options{
		Loop: r.loop, Cluster: r.cluster, Members: spec.Members, Byzantine: t.Byzantine, Timeout: spec.Timeout(),
		Schedule: t.Schedule, Ending: t.Ending, ChangesOnApply: r.system.ChangesOnApply, Seed: t.Seed, Record: r.incident, Trouble: r.Trouble,
		Ambush: func(stall time.Duration, skip int, sprung func(string) func()) {
			r.top().driver.Ambush(stall, skip, sprung)
		},
		Operator: func() *client.Seeker {
			operators++
			return client.NewSeeker(r.clientOptions(operators))
		},
	}
	if r.system.Enough != nil {
		opts.Enough = func(s node.Set) bool { return r.system.Enough(spec, s) }
	}
	opts.Tolerated = t.Byzantine != 0 && !r.system.Liars.MayStall && r.system.Liars.Tolerated(spec, t.Byzantine)
	if r.operator != nil {
		opts.Admin, opts.Untraced = r.operator, t.Untraced
	}
	r.nemesis = nemesis.New(opts)
}

// prepare makes the nemeses and the clients, and schedules the run on its loop.
func (r *run) prepare() {
	for _, g := range r.groups {
		g.arm()
	}
	t, first := r.test, r.groups[0]
	opts := workloadOptions(t, r.system)
	opts.Clients, opts.Rate, opts.Script, opts.Seed, opts.Timeout = t.Concurrency, float64(t.Rate), t.Script, t.Seed, t.Spec().Timeout()
	opts.Dial, opts.Nodes, opts.Objects = first.dial, first.nemesis.Nodes, r.ways()
	opts.Record, opts.RecordMethod, opts.Stepped = r.operation, r.method, r.opts.Stepped
	opts.Blocked = func(text string) { r.note(history.Blocked, 0, text) }
	if r.operator != nil {
		opts.Pinned, opts.Nodes = true, r.nemesis.Members
	}
	r.main = r.loop.Go(func(task *loop.Task) {
		r.driver = workloads.NewDriver(opts)
		r.conduct(task)
		r.loop.Stop()
	})
	var beat *loop.Timer
	beat = r.loop.NewTimer(func() {
		r.beat()
		beat.Set(r.loop.Now() + pulse)
	})
	beat.Set(0)
}

// conduct takes the run from start to end, however it is cut short.
func (r *run) conduct(t *loop.Task) {
	err := r.inGroups(t, func(t *loop.Task, g *run) error { return g.cluster.Start(t, g.test.Spec().Members) })
	// Time zero is when the nodes run, as in the simulator.
	r.loop.Begin()
	if err == nil && r.operator != nil {
		err = r.operator.settle(t)
	}
	if err != nil {
		r.failure = fmt.Errorf("cannot start the cluster: %w", err)
		return
	}
	if !r.over {
		r.loop.Go(r.play)
	}
	for !r.over {
		t.Park(loop.Never)
	}
	r.phase = Stopping
	r.driver.Stop(t.Now())
	if r.failure != nil {
		return
	}
	stop := func(t *loop.Task, g *run) error {
		g.nemesis.Stop(t)
		return g.cluster.Stop(t)
	}
	if err := r.inGroups(t, stop); err != nil && r.failure == nil {
		r.Trouble(fmt.Errorf("cannot stop the cluster: %w", err))
	}
	if r.failure == nil {
		r.note(history.Ended, 0, "")
	}
}

// play is the test proper.
func (r *run) play(t *loop.Task) {
	r.phase, r.start = Driving, t.Now()
	for _, g := range r.groups {
		g.nemesis.Start()
	}
	if r.drive(t); r.over {
		return
	}
	r.phase = Healing
	r.driver.Spare()
	_ = r.inGroups(t, func(t *loop.Task, g *run) error {
		g.nemesis.Heal(t)
		return nil
	})
	r.awaitService(t)
	r.end()
}

// awaitService gives the healed cluster its time to serve, and then to do what the checks wait for.
func (r *run) awaitService(t *loop.Task) {
	var v *vigil
	if r.ping != nil {
		v = keepVigil(r.loop, r.ping)
	}
	switch served := r.driver.Close(t, t.Now()+r.patience()); {
	case r.over:
	case served:
		r.note(history.Served, 0, "")
		if r.operator != nil {
			r.operator.finish(t)
		}
		for deadline := t.Now() + r.patience(); !r.over && t.Now() < deadline && r.waiting(); {
			t.Sleep(pulse)
		}
		if !r.over && v != nil && r.waiting() {
			r.doubtDeadline(v)
		}
	default:
		if r.doubtDeadline(v); r.operator != nil {
			r.operator.doubtClient()
		}
		r.note(history.Stalled, 0, "")
	}
}

func (r *run) end() {
	r.over = true
	r.main.Wake()
}

// beatWhileHeld keeps the pulse while containers start, when the loop's timers stand still.
func (r *run) beatWhileHeld() {
	if r.loop.Now() == 0 {
		r.beat()
		time.AfterFunc(pulse, func() { r.loop.Post(r.beatWhileHeld) })
	}
}

func (r *run) beat() {
	if r.ctx.Err() != nil && !r.over {
		r.Trouble(errInterrupted)
		r.end()
	}
	if w := r.writer; w != nil {
		if r.test.Backend == Docker {
			_ = w.Flush()
		}
		if w.Err() != nil && r.failure == nil {
			r.failure = w.Err()
			r.end()
		}
	}
	if r.opts.Progress != nil {
		r.opts.Progress(Status{Phase: r.phase, Elapsed: r.loop.Now() - r.start, Ops: r.tally.ops, Faults: r.tally.allFaults, Broken: r.broken()})
	}
}
