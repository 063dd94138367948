package raft

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// probe numbers a leader's heartbeats. A quorum that answers one which was sent
// after a read arrived proves that no later leader existed when it arrived.
type probe uint64

// read waits for the answers to a probe.
type read struct {
	smr.Call
	probe probe
}

// Request implements node.Node.
func (r *replica) Request(from node.Client, m wire.Message) {
	switch m := m.(type) {
	case *smr.Request:
		switch {
		case r.refuse(from, m.Attempt):
		case m.Command.ID().Client != from:
			m.From(from).Answer(r.env, smr.Invalid)
		case m.Command.ReadOnly():
			r.onRead(m.From(from))
		default:
			r.onWrite(m.From(from))
		}
	case *smr.Reconfigure:
		if !r.refuse(from, m.Attempt) {
			r.env.Reply(from, &smr.Reply{Attempt: m.Attempt, Result: smr.Done})
			r.leadership.goal = m.Voters.Without(0)
			r.advanceMembership()
		}
	case *smr.Transfer:
		if !r.refuse(from, m.Attempt) {
			r.env.Reply(from, &smr.Reply{Attempt: m.Attempt, Result: smr.Done})
			r.beginHandover(m.To)
		}
	}
}

// refuse turns the client away unless this node leads and means to go on leading.
func (r *replica) refuse(client node.Client, attempt smr.Attempt) bool {
	hint := r.leader
	if l := r.leadership; l != nil {
		if l.ticks >= l.giveUp {
			return false
		}
		hint = l.successor
	}
	r.env.Reply(client, &smr.Reply{Attempt: attempt, Status: smr.Refused, Leader: hint})
	return true
}

func (r *replica) onWrite(c smr.Call) {
	if earlier := r.leadership.writes.Find(c.Command); earlier != nil {
		*earlier = c
		return
	}
	r.leadership.writes.Put(c)
	r.propose(entry{command: c.Command})
}

func (r *replica) onRead(c smr.Call) {
	r.leadership.reads.Put(read{c, r.leadership.probe + 1})
	r.serveReads()
}

// serveReads is ReadIndex. The leader applies entries as it commits them, so its
// state is never behind the commit index that it had when a read arrived.
func (r *replica) serveReads() {
	l := r.leadership
	for len(l.reads) > 0 && r.rules.knowsCommit(r) {
		switch first := l.reads[0]; {
		case r.rules.stillLeads(r, first.probe):
			first.Answer(r.env, r.machine.Execute(first.Command))
			l.reads = slices.Delete(l.reads, 0, 1)
		case first.probe > l.probe:
			// One probe serves all the reads that came while the last was out.
			r.sendHeartbeats()
		default:
			return
		}
	}
}

// answered returns the voters that have answered probe p or a later one.
func (r *replica) answered(p probe) node.Set {
	var s node.Set
	for id := range r.log.config().AllVoters().All() {
		if r.leadership.peers[id].probe >= p {
			s = s.With(id)
		}
	}
	return s
}

// turnClientsAway tells those who wait on a leader that it has stepped down.
func (r *replica) turnClientsAway() {
	r.leadership.writes.Abandon(r.env, 0)
	for _, rd := range r.leadership.reads {
		rd.Refuse(r.env, 0)
	}
}
