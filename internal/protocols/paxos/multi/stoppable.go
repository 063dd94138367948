package multi

import (
	"fmt"
	"maps"
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// Stoppable returns Stoppable Paxos. A leader may propose a stop that names any
// successors. Once it is decided, its acceptors decide no later slot, and the
// successors go on from the state at the stop. No quorum of the one era needs to meet
// one of the other, because the two never decide the same slot.
func Stoppable() Variant {
	v := Plain()
	v.bugs, v.messages = []bug{pastStop()}, []wire.Message{&takeOver{}}
	v.wrap = func(r *replica) variant { return &stoppable{replica: r} }
	return v
}

type stoppable struct {
	*replica
	// stop is the slot in which this leader has proposed a stop, or 0.
	stop slot
}

// takeOver asks a node to stand at once.
type takeOver struct{ reign }

// resume keeps a stop and a later slot from both being decided. A leader proposes
// nothing after its own stop, so of two such votes the higher ballot's leader had
// found the other undecided for good. The lower ballot's vote is therefore void.
func (r *stoppable) resume(reports reports) {
	choices := r.choices(reports, r.highest)
	var later synod.Ballot
	for i, c := range slices.Backward(choices) {
		if c.Value.isStop() && later >= c.Ballot {
			choices[i] = choice{}
		}
		later = max(later, c.Ballot)
	}
	r.stop = 0
	for i, c := range choices {
		at := r.applied + 1 + slot(i)
		if r.barred(at) {
			choices = choices[:i]
			break
		}
		if c.Value.isStop() {
			r.stop = at
		}
	}
	if len(choices) == 0 && r.isNew() {
		// Its decision shows the predecessors that they are no longer needed.
		choices = []choice{{}}
	}
	r.proposeNext(choices...)
}

func (r *stoppable) barred(s slot) bool { return r.stop != 0 && r.rules.bars(r.stop, s) }

// isNew reports whether the era has a predecessor, and no decision that this node knows.
func (r *stoppable) isNew() bool { return r.applied > 0 && r.applied == r.era.after }

func (r *stoppable) feed() {
	if !r.barred(r.leadership.next) {
		r.replica.feed()
	}
}

// Request implements node.Node.
func (r *stoppable) Request(from node.Client, message wire.Message) {
	switch m := message.(type) {
	case *smr.Reconfigure:
		if goal := m.Voters.Without(0); r.undertakes(from, m.Attempt) && goal != 0 && goal != r.era.quorums.Acceptors {
			r.stop = r.leadership.next
			r.proposeNext(choice{Value: value{successors: goal}})
		}
	case *smr.Transfer:
		if r.undertakes(from, m.Attempt) && m.To != r.id && r.era.quorums.Acceptors.Has(m.To) {
			r.env.Send(m.To, &takeOver{r.leadership.reign})
		}
	default:
		r.replica.Request(from, message)
	}
}

// undertakes answers an operator, and reports whether this node can do as asked.
func (r *stoppable) undertakes(operator node.Client, attempt smr.Attempt) bool {
	if r.leadership == nil || r.stop != 0 {
		r.refuse(operator, attempt)
		return false
	}
	r.env.Reply(operator, &smr.Reply{Attempt: attempt, Result: smr.Done})
	return true
}

// Receive implements node.Node.
func (r *stoppable) Receive(from node.ID, message wire.Message) {
	if m, ok := message.(*takeOver); !ok {
		r.replica.Receive(from, message)
	} else if r.heeds(from, m.reign) {
		r.stand()
	}
}

// Timeout implements node.Node. A node that is no acceptor does not stand. It may be
// the only one with the final state, so it offers that until the successors have begun.
func (r *stoppable) Timeout(t node.Timer) {
	if t != electionTimer || r.era.quorums.Acceptors.Has(r.id) {
		r.replica.Timeout(t)
		return
	}
	if r.isNew() {
		node.Broadcast(r.env, r.era.quorums.Acceptors, &status{r.applied})
	}
	r.resetElectionTimer()
}

// succeed begins the era after a stop that has just been executed.
func (r *replica) succeed(stop entry) {
	led, before, next := r.leadership, r.era.quorums.Acceptors, stop.value.successors
	r.env.Log(fmt.Sprintf("stopped at slot %d; the successors are %v", stop.slot, next))
	r.stepDown()
	r.era, r.called = era{stop.slot, synod.Majorities(next)}, next
	maps.DeleteFunc(r.cells, func(s slot, _ cell) bool { return r.rules.bars(stop.slot, s) })
	r.rewrite()
	if led == nil {
		return
	}
	node.Broadcast(r.env, (before | next).Without(r.id), &status{r.applied})
	if next.Has(r.id) {
		r.env.SetTimer(electionTimer, 0)
	}
}
