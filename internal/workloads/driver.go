package workloads

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// timeoutsPerCall is how long a client tries: long enough to outlast an election.
const timeoutsPerCall = 4

// Options describe the clients of one run.
type Options struct {
	// One of Workload and Application is set.
	Workload    Workload
	Application Application
	// Calls is ExactlyOnce if it is empty, and Bug may name one of Bugs.
	Calls   Semantics
	Bug     string
	Clients int
	// Rate is the calls per second of all clients together, while none is kept waiting.
	// It may be infinite.
	Rate float64
	// Pinned says that a call is one attempt at one node. Each client then keeps to its own.
	Pinned bool
	// Lengthy says that the closing calls may be many, so that each has as long as the first.
	Lengthy bool
	// Script, unless it is nil, replaces the draws.
	Script  []Step
	Seed    uint64
	Timeout time.Duration
	// Dial returns a client that asks only the given nodes.
	Dial func(node.Client, func() node.Set) client.Caller
	// Nodes returns the nodes that have been started so far.
	Nodes func() node.Set
	// Record takes each line of the history, and does not keep the pointer.
	Record func(*history.Op)
	// Objects are the groups of an application that has several. Nodes are then those of the
	// first, Dial is not used, and RecordMethod takes the lines of the calls to each.
	Objects      []Object
	RecordMethod func(*history.Op)
	// Blocked takes a phrase about what a healed cluster is right not to serve.
	Blocked func(string)
	// Stepped, if set, takes each call that was drawn.
	Stepped func(Step)
}

// Driver runs the clients and writes their history by Jepsen's rules.
type Driver struct {
	opts    Options
	workers []*worker
	tasks   []*loop.Task
	source  source
	rules   rules
	// lines and methods count those recorded.
	lines, methods int
	stopped        bool
	// ambushes wait their turn.
	ambushes []ambush
	// From closed on, a procedure has patience to end, and one that does not is unserved.
	closed, patience time.Duration
	unserved         bool
	// alone is set during the closing calls.
	alone bool
}

// NewDriver connects the clients.
func NewDriver(opts Options) *Driver {
	d := &Driver{opts: opts, source: opts.Workload, rules: soundRules()}
	if d.opts.Calls = cmp.Or(opts.Calls, ExactlyOnce); opts.Application != nil {
		d.source = opts.Application
	}
	if bug, ok := BugNamed(opts.Bug); ok {
		bug.plant(&d.rules)
	}
	for slot := range opts.Clients {
		id := node.Client(slot + 1)
		w := &worker{
			Driver: d, slot: slot, rand: rand.New(rand.NewPCG(opts.Seed, 0x77_0000+uint64(slot))),
			id: smr.CommandID{Client: id}, process: history.Process(slot),
		}
		if len(opts.Objects) == 0 {
			w.caller = opts.Dial(id, func() node.Set { return cmp.Or(w.pinned, opts.Nodes()) })
		}
		for _, o := range opts.Objects {
			w.links = append(w.links, link{caller: o.Dial(id, func() node.Set { return cmp.Or(w.pinned, o.Nodes()) })})
		}
		d.workers = append(d.workers, w)
	}
	return d
}

// Connect returns once the clients that are Connectors have tried to reach their nodes.
func (d *Driver) Connect(t *loop.Task) {
	var tasks []*loop.Task
	for _, w := range d.workers {
		if c, ok := w.caller.(client.Connector); ok {
			tasks = append(tasks, t.Loop().Go(func(t *loop.Task) { c.Connect(t, w.choose(), timeoutsPerCall*d.opts.Timeout) }))
		}
	}
	t.Join(tasks...)
}

// Start sets the clients going. They begin no call after the given length of time.
func (d *Driver) Start(l *loop.Loop, length time.Duration) {
	start := l.Now()
	for _, w := range d.workers {
		work := w.improvise
		if d.opts.Script != nil {
			work = w.recite
		}
		d.tasks = append(d.tasks, l.Go(func(t *loop.Task) { work(t, start, start+length) }))
	}
}

// Begin has a free client make one call, and reports whether there was one. If pin is
// set, the client asks no other node.
func (d *Driver) Begin(l *loop.Loop, c Call, first node.ID, pin bool) bool {
	i := slices.IndexFunc(d.workers, func(w *worker) bool { return !w.busy })
	if i < 0 {
		return false
	}
	w := d.workers[i]
	if w.busy = true; pin {
		w.pinned = node.SetOf(first)
	}
	d.tasks = append(d.tasks, l.Go(func(t *loop.Task) {
		w.call(t, c, first, w.deadline(t))
		w.busy, w.pinned = false, 0
	}))
	return true
}

// Await returns when the clients have no more to do.
func (d *Driver) Await(t *loop.Task) { t.Join(d.tasks...) }

// Close waits for the clients, and then makes the workload's closing calls, each exactly
// once. It reports whether they were all served, by the deadline unless they are Lengthy.
func (d *Driver) Close(t *loop.Task, deadline time.Duration) bool {
	d.closed, d.patience = t.Now(), deadline-t.Now()
	d.Await(t)
	d.alone, d.opts.Calls = true, ExactlyOnce
	w := d.workers[0]
	if d.opts.Pinned {
		return w.closeByAttempts(t, deadline)
	}
	for _, c := range d.source.Closing() {
		if d.unserved || !w.call(t, c, w.choose(), deadline) {
			return false
		}
		if d.opts.Lengthy {
			deadline = t.Now() + d.patience
		}
	}
	return true
}

func (d *Driver) closing() bool { return d.patience > 0 }

// closeByAttempts goes on to the next node after each attempt that fails. It asks the
// workload anew each time, since an attempt that may have written has used up its value.
func (w *worker) closeByAttempts(t *loop.Task, deadline time.Duration) bool {
	for done, failed := 0, 0; ; {
		calls, nodes := w.opts.Workload.Closing(), w.opts.Nodes()
		switch {
		case done == len(calls):
			return true
		case w.call(t, calls[done], nodes.Nth(failed%nodes.Len()), w.deadline(t)):
			done++
		case t.Now() >= deadline || w.broken || w.stopped:
			return false
		default:
			failed++
		}
	}
}

// Stop ends the history. Calls that are still open may or may not take effect.
func (d *Driver) Stop(now time.Duration) {
	for _, w := range d.workers {
		if w.op.Type == history.Invoke {
			w.op.Type, w.op.Error = history.Info, "the run was stopped"
			w.record(now)
		}
	}
	d.stopped = true
}
