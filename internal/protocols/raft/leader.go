package raft

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/membership"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// leadership is what a leader knows for the length of its term.
type leadership struct {
	peers [node.MaxID + 1]progress
	ticks int
	// heard holds the nodes that have answered since the last quorum check.
	heard node.Set

	// probe is the last heartbeat sent, and probed says that it was in this tick.
	probe  probe
	probed bool
	reads  smr.Calls[read]
	writes smr.Calls[smr.Call]

	// goal is the membership that was asked for, or empty.
	goal node.Set
	// successor is set from the start of a handover, which fails at tick giveUp.
	successor node.ID
	giveUp    int

	voters node.NameCache
}

// progress is what the leader knows of one node, itself included.
type progress struct {
	// The node durably holds the leader's log up to match, and will be sent what
	// follows prev. While prev is above match it is a guess.
	match, prev index
	// One message with entries is under way at a time, and whatever is appended
	// meanwhile makes the next batch. It counts as lost at tick resend.
	waiting bool
	resend  int
	probe   probe
}

// quorumCheckTicks is how long a leader goes on without hearing from a quorum.
// Until it gives up, its heartbeats may keep others from electing a better one.
const quorumCheckTicks = 6 * ticksPerTimeout

func (r *replica) lead() {
	r.candidacy, r.leadership, r.leader = nil, &leadership{}, r.id
	for i := range r.leadership.peers {
		r.leadership.peers[i].prev = r.log.last().index
	}
	r.env.StopTimer(electionTimer)
	r.env.SetTimer(tickTimer, r.timeout/ticksPerTimeout)
	// Only an entry of its own term lets a leader commit those before it.
	r.propose(entry{})
}

func (r *replica) onLeaderTick() {
	l := r.leadership
	if l.ticks++; l.ticks%quorumCheckTicks == 0 {
		if !r.isQuorum(l.heard.With(r.id)) {
			r.stepDown()
			return
		}
		l.heard = 0
	}
	if !l.probed {
		r.sendHeartbeats()
	}
	l.probed = false
	r.env.SetTimer(tickTimer, r.timeout/ticksPerTimeout)
}

// propose appends e to the log and replicates it. The leader's own copy counts,
// like any other, when it is stored.
func (r *replica) propose(e entry) {
	e.term = r.term
	parent := r.log.last()
	at := position{r.term, parent.index + 1}
	event := history.Event{Op: history.Add, Round: at.round(), Parent: parent.round(), Value: e.value()}
	if e.config != nil {
		event.Config = membership.Describe(r.scheme, *e.config)
	}
	r.env.Report(event)
	r.log.append(e)
	r.saveEntries(at.index)
	for id := range r.log.config().Members().Without(r.id).All() {
		r.replicate(id)
	}
	r.rules.whenStored(r, func() {
		if r.leads(at.term) {
			r.env.Report(history.Event{Op: history.Vote, Round: at.round()})
			r.onStored(r.id, at.index)
		}
	})
}

// replicate sends a node what it lacks, unless that is under way.
func (r *replica) replicate(id node.ID) {
	l := r.leadership
	p := &l.peers[id]
	if p.waiting || p.prev >= r.log.last().index {
		return
	}
	p.waiting, p.resend = true, l.ticks+2
	if p.prev < r.log.base.index {
		r.env.Send(id, &snapshotRequest{term: r.term, snapshot: r.snapshot})
		return
	}
	r.env.Send(id, &appendRequest{
		term: r.term, prev: position{r.log.termAt(p.prev), p.prev}, entries: r.log.after(p.prev, r.batch), commit: r.commit,
	})
}

func (r *replica) onAppendReply(from node.ID, m *appendReply) {
	l := r.leadership
	l.heard = l.heard.With(from)
	p := &l.peers[from]
	switch {
	case m.index > r.log.last().index:
	case m.rejected && m.index == p.prev:
		p.prev, p.waiting = max(p.match, min(m.retry, p.prev)), false
		// With nothing earlier to try, asking again can wait for a heartbeat.
		if p.prev < m.index {
			r.replicate(from)
		}
	case !m.rejected && m.index > p.match:
		if m.index > p.prev {
			p.prev, p.waiting = m.index, false
		}
		r.replicate(from)
		r.onStored(from, m.index)
	}
}

// onStored notes that a node holds the log up to i, and does what that allows.
func (r *replica) onStored(id node.ID, i index) {
	l := r.leadership
	l.peers[id].match = max(i, l.peers[id].match)
	r.advanceCommit()
	r.serveReads()
	r.handOver()
	r.advanceMembership()
}

func (r *replica) sendHeartbeats() {
	l := r.leadership
	l.probe++
	l.probed, l.peers[r.id].probe = true, l.probe
	var m *heartbeat
	for id := range r.log.config().Members().Without(r.id).All() {
		// Beyond match, the node's log may differ from this one.
		if commit := min(r.commit, l.peers[id].match); m == nil || m.commit != commit {
			m = &heartbeat{term: r.term, commit: commit, probe: l.probe}
		}
		r.env.Send(id, m)
	}
}

func (r *replica) onHeartbeatReply(from node.ID, m *heartbeatReply) {
	l := r.leadership
	l.heard = l.heard.With(from)
	p := &l.peers[from]
	p.probe = max(p.probe, m.probe)
	p.waiting = p.waiting && l.ticks < p.resend
	r.replicate(from)
	r.serveReads()
}
