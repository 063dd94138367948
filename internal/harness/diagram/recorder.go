// Package diagram finds the messages that led to a simulated failure. A run records no
// messages, since that would slow every search. Instead a run that has failed is played
// again, with a Recorder between each node and its host.
//
// Nearly everything in a run happens before its violation, in Lamport's sense, so that
// relation would select too much to read. The diagram starts from the steps that are
// evidence, adds the proposals and elections that they rest on, and follows a few hops
// back the input that set off each step, and the messages that made each quorum.
package diagram

import (
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/results"
)

// maxSteps bounds the steps that a Recorder holds for each node.
const maxSteps = 20_000

// step is a node's handling of one input.
type step struct {
	// order counts the steps of all nodes.
	order int
	time  time.Duration
	node  node.ID
	cause results.Cause
	// letter is the input from a peer, request that from a client, and writer the step
	// that began the write which has now ended.
	letter  *letter
	request *clientMessage
	writer  *step
	// The step reported the lines of the trace from firstEvent up to endEvent.
	firstEvent, endEvent int
	sent                 []*letter
	answers              []clientMessage
}

// input returns the type of the message from a peer that the step took, if it took one.
func (s *step) input() string {
	if s.letter == nil {
		return ""
	}
	return typeName(s.letter.message)
}

// letter travels in the place of a message between nodes, and says where that came from.
type letter struct {
	message wire.Message
	sender  *step
	to      node.ID
	// arrived is the order of the first step that took it, or 0.
	arrived int
}

// Code implements wire.Message.
func (l *letter) Code(c *wire.Coder) { l.message.Code(c) }

// clientMessage is a request or its answer. call is nil unless the operation is evidence.
type clientMessage struct {
	message wire.Message
	call    *call
}

// Recorder follows the replay of a run. Its methods are called on the replay's loop.
type Recorder struct {
	plan *plan
	// now reads the replay's clock.
	now     func() time.Duration
	current *step
	order   int
	// steps holds each node's latest steps, of those near a lead.
	steps [node.MaxID + 1][]*step
	// idle stands for every step that is too early to matter.
	idle step
	// events and ops count the lines that the replay has repeated.
	events, ops int
	diverged    bool
	open        map[node.Client]*call
	found       []finding
}

// finding is a step that the diagram starts from.
type finding struct {
	*step
	lead
	// before is what the node had done until then.
	before []*step
}

// NewRecorder prepares to explain a finding of a run. timeout is the protocol's.
func NewRecorder(run *results.Run, f results.Finding, timeout time.Duration) *Recorder {
	return &Recorder{plan: newPlan(run, f, timeout), open: map[node.Client]*call{}}
}

// Done reports whether the rest of the replay can add nothing.
func (r *Recorder) Done() bool { return r.diverged || r.now() > r.plan.end }

// Event takes the next line of the replay's trace.
func (r *Recorder) Event(e *history.Event) {
	i := r.events
	r.events++
	if trace := r.plan.run.Events; i >= len(trace) || !same(e, &trace[i]) {
		r.diverged = r.diverged || !r.Done()
		return
	}
	s := r.current
	if s == nil || s == &r.idle {
		return
	}
	s.endEvent = r.events
	if l, leads := r.plan.events[i]; leads {
		r.found = append(r.found, r.find(s, l))
	}
}

// Op takes the next line of the replay's history.
func (r *Recorder) Op(op *history.Op) {
	i := r.ops
	r.ops++
	if ops := r.plan.run.Ops; i >= len(ops) || op.Time != ops[i].Time || op.Type != ops[i].Type || op.Command != ops[i].Command {
		r.diverged = r.diverged || !r.Done()
		return
	}
	switch c := r.plan.calls[i]; {
	case c == nil:
	case op.Type == history.Invoke:
		r.open[c.client] = c
	default:
		delete(r.open, c.client)
	}
}

func (r *Recorder) find(s *step, l lead) finding { return finding{s, l, r.steps[s.node]} }

// begin opens a step. Far from every lead it keeps nothing, so a long run costs little
// more than it did the first time, and no memory.
func (r *Recorder) begin(id node.ID, cause results.Cause) *step {
	now := r.now()
	r.order++
	if !r.plan.watches(now) {
		r.current = &r.idle
		return nil
	}
	s := &step{order: r.order, time: now, node: id, cause: cause, firstEvent: r.events, endEvent: r.events}
	steps := r.steps[id]
	if len(steps) == 2*maxSteps {
		steps = forget(steps)
	}
	r.current, r.steps[id] = s, append(steps, s)
	return s
}

// forget drops the older half of a node's steps. Findings hold the old slice, so it
// is left as it is.
func forget(steps []*step) []*step {
	return append(make([]*step, 0, 2*maxSteps), steps[maxSteps:]...)
}
