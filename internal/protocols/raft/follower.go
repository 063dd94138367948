package raft

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

func (r *replica) onAppend(leader node.ID, m *appendRequest) {
	switch {
	case m.prev.index < r.commit:
		// Every leader holds what is committed, so the logs match that far.
		r.acknowledge(leader, r.commit)
		return
	case !r.log.has(m.prev):
		r.env.Send(leader, &appendReply{term: r.term, index: m.prev.index, rejected: true, retry: r.retryPoint(m.prev)})
		return
	}
	// An entry that is here already stays: this may be a late copy of a request, and
	// cutting the log at its end would lose entries that were acknowledged since.
	at, fresh := m.prev.index+1, m.entries
	for len(fresh) > 0 && r.log.has(position{fresh[0].term, at}) {
		at, fresh = at+1, fresh[1:]
	}
	if len(fresh) > 0 {
		r.log.truncate(at - 1)
		r.log.append(fresh...)
		r.saveEntries(at)
	}
	matched := m.prev.index + index(len(m.entries))
	r.acknowledge(leader, matched)
	r.applyUpTo(min(m.commit, matched))
}

// retryPoint returns an index below prev at which the logs may match. It skips the
// whole of a term that conflicts, so that finding the place takes few messages.
func (r *replica) retryPoint(prev position) index {
	if last := r.log.last().index; last < prev.index {
		return last
	}
	i := prev.index
	for conflict := r.log.termAt(i); i > r.commit && r.log.termAt(i) == conflict; {
		i--
	}
	return i
}

// acknowledge tells the leader that this log matches its own up to i.
func (r *replica) acknowledge(leader node.ID, i index) {
	reply := &appendReply{term: r.term, index: i}
	isVote := r.log.termAt(i) == r.term
	r.rules.whenStored(r, func() {
		if isVote {
			r.env.Report(history.Event{Op: history.Vote, Round: position{reply.term, reply.index}.round()})
		}
		r.env.Send(leader, reply)
	})
}

func (r *replica) onHeartbeat(leader node.ID, m *heartbeat) {
	r.env.Send(leader, &heartbeatReply{term: r.term, probe: m.probe})
	r.applyUpTo(min(m.commit, r.log.last().index))
}

func (r *replica) onSnapshot(leader node.ID, s snapshot) {
	switch {
	case s.last.index <= r.commit:
	case r.log.has(s.last):
		// The entries after it may have been acknowledged, so they must stay.
		r.applyUpTo(s.last.index)
	default:
		r.env.Log(fmt.Sprintf("installing %v's snapshot at %v", leader, s.last.round()))
		r.reset(s)
		r.restoreMachine()
		r.rewrite()
	}
	r.acknowledge(leader, r.commit)
}
