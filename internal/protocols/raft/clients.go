package raft

import (
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// probe numbers a leader's heartbeats. A quorum that answers one which was sent
// after a read arrived proves that no later leader existed when it arrived.
type probe uint64

// read waits for the answers to a probe.
type read struct {
	client  node.Client
	request *smr.Request
	probe   probe
}

// write waits for its command to be applied.
type write struct {
	client  node.Client
	request *smr.Request
}

// Request implements node.Node.
func (r *replica) Request(from node.Client, m wire.Message) {
	switch m := m.(type) {
	case *smr.Request:
		switch {
		case r.refuse(from, m.Attempt):
		case m.Command.ID().Client != from:
			r.env.Reply(from, &smr.Reply{Attempt: m.Attempt, Result: smr.Invalid})
		case m.Command.ReadOnly():
			r.onRead(from, m)
		default:
			r.onWrite(from, m)
		}
	case *smr.Reconfigure:
		if !r.refuse(from, m.Attempt) {
			r.env.Reply(from, &smr.Reply{Attempt: m.Attempt, Result: smr.Done})
			r.leadership.goal = m.Voters &^ 1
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

func (r *replica) onWrite(client node.Client, m *smr.Request) {
	l := r.leadership
	if i := slices.IndexFunc(l.writes, func(w write) bool { return w.client == client }); i >= 0 {
		if l.writes[i].request.Command == m.Command {
			l.writes[i].request = m
			return
		}
		l.writes = slices.Delete(l.writes, i, i+1)
	}
	l.writes = append(l.writes, write{client, m})
	r.propose(entry{command: m.Command})
}

func (r *replica) onRead(client node.Client, m *smr.Request) {
	l := r.leadership
	l.reads = slices.DeleteFunc(l.reads, func(old read) bool { return old.client == client })
	l.reads = append(l.reads, read{client, m, l.probe + 1})
	r.serveReads()
}

// serveReads is ReadIndex. The leader applies entries as it commits them, so its
// state is never behind the commit index that it had when a read arrived.
func (r *replica) serveReads() {
	l := r.leadership
	for len(l.reads) > 0 && r.rules.knowsCommit(r) {
		switch first := l.reads[0]; {
		case r.rules.stillLeads(r, first.probe):
			r.env.Reply(first.client, &smr.Reply{Attempt: first.request.Attempt, Result: r.machine.Execute(first.request.Command)})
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

// applyUpTo commits and applies the log up to i.
func (r *replica) applyUpTo(i index) {
	for r.commit < i {
		r.commit++
		e := r.log.at(r.commit)
		r.env.Report(history.Event{Op: history.Apply, Round: position{e.term, r.commit}.round(), Value: e.value()})
		if e.command == "" {
			continue
		}
		if result, ok := r.rules.execute(r.machine, e.command); ok && r.leadership != nil {
			r.answerWrite(e.command, result)
		}
	}
	if r.commit >= r.snapshot.last.index+r.snapshotEvery {
		r.compact()
	}
}

func (r *replica) answerWrite(c smr.Command, result smr.Result) {
	l := r.leadership
	if i := slices.IndexFunc(l.writes, func(w write) bool { return w.request.Command == c }); i >= 0 {
		r.env.Reply(l.writes[i].client, &smr.Reply{Attempt: l.writes[i].request.Attempt, Result: result})
		l.writes = slices.Delete(l.writes, i, i+1)
	}
}

// turnClientsAway tells those who wait on a leader that it has stepped down.
func (r *replica) turnClientsAway() {
	for _, w := range r.leadership.writes {
		r.env.Reply(w.client, &smr.Reply{Attempt: w.request.Attempt, Status: smr.Abandoned})
	}
	for _, rd := range r.leadership.reads {
		r.env.Reply(rd.client, &smr.Reply{Attempt: rd.request.Attempt, Status: smr.Refused})
	}
}
