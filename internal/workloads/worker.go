package workloads

import (
	"math/rand/v2"
	"time"

	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

// worker is one client, which goes by a new process after each unknown outcome.
type worker struct {
	*Driver
	slot    int
	caller  client.Caller
	rand    *rand.Rand
	id      smr.CommandID
	process history.Process
	// served is the node that last served this client.
	served node.ID
	// broken says that the last call failed by the client's own fault.
	broken bool
	// While a script's call is under way, busy is set, and pinned may hold the one node to ask.
	busy   bool
	pinned node.Set
	// unanswered counts the attempts since the last that got an answer.
	unanswered int
	// overdue counts the attempts since healing that ended in doubt.
	overdue int
	// links lead to Options.Objects.
	links []link
	// step is the last command sent, and stalled the client's task while it is stalled.
	step    smr.Command
	stalled *loop.Task
	// op is the last line written. While it is an invocation, the call is open.
	op history.Op
}

func (w *worker) improvise(t *loop.Task, start, end time.Duration) {
	gap := 2 * float64(w.opts.Clients) / w.opts.Rate * float64(time.Second)
	for at := start; !w.stopped; {
		if at = max(t.Now(), at+time.Duration(w.rand.Float64()*gap)); at >= end {
			return
		}
		t.Sleep(at - t.Now())
		step := Step{Client: w.slot, At: settings.Duration(at - start), Node: w.choose(), Call: w.source.Draw(w.rand)}
		if w.opts.Stepped != nil {
			w.opts.Stepped(step)
		}
		w.call(t, step.Call, step.Node, w.deadline(t))
	}
}

func (w *worker) recite(t *loop.Task, start, end time.Duration) {
	for _, step := range w.opts.Script {
		if step.Client != w.slot {
			continue
		}
		at := max(t.Now(), start+step.At.Std())
		if at >= end || w.stopped {
			return
		}
		t.Sleep(at - t.Now())
		w.call(t, step.Call, step.Node, w.deadline(t))
	}
}

func (w *worker) choose() node.ID {
	if w.opts.Pinned {
		nodes := w.opts.Nodes()
		return nodes.Nth(w.slot % nodes.Len())
	}
	return w.pick(w.served, w.opts.Nodes)
}

// pick often strays from the node that works, so that deposed leaders and removed
// nodes are asked too.
func (w *worker) pick(served node.ID, nodes func() node.Set) node.ID {
	if served != 0 && w.rand.IntN(3) != 0 {
		return served
	}
	return nodes().Pick(w.rand)
}

// call reports whether the cluster answered.
func (w *worker) call(t *loop.Task, c Call, first node.ID, deadline time.Duration) bool {
	if w.opts.Application != nil {
		return w.perform(t, c, first)
	}
	_, answered := w.operate(t, w.opts.Workload, c, first, deadline)
	return answered
}

func (w *worker) record(now time.Duration) {
	if !w.stopped {
		w.op.Index, w.op.Time = w.lines, now
		w.lines++
		w.opts.Record(&w.op)
	}
}

func (w *worker) recordMethod(line *history.Op, now time.Duration) {
	if !w.stopped {
		line.Index, line.Time = w.methods, now
		w.methods++
		w.opts.RecordMethod(line)
	}
}

// complete records the end of the operation.
func (w *worker) complete(now time.Duration) {
	if w.record(now); w.op.Type == history.Info {
		w.reincarnate()
	}
}

func (w *worker) reincarnate() { w.process += history.Process(w.opts.Clients) }

// deadline returns when a call that begins now is given up.
func (w *worker) deadline(t *loop.Task) time.Duration {
	return t.Now() + max(timeoutsPerCall*w.opts.Timeout, w.wait())
}
