package multi

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// onPrepare is JOIN, for all slots at once.
func (r *replica) onPrepare(from node.ID, m *prepare) {
	r.join(m, func(reply *promise) { r.env.Send(from, reply) })
}

// join promises a ballot, and calls then once that is durable. The votes of applied
// slots are gone, so the promise gives their decisions instead.
func (r *replica) join(m *prepare, then func(*promise)) {
	if before := r.acceptor.Promised; r.acceptor.Join(&r.rules.Rules, m.ballot) && before != m.ballot {
		r.save(record{})
	}
	r.resetElectionTimer()
	reply := &promise{ballot: m.ballot, news: r.newsAfter(m.applied), votes: r.votes()}
	r.wal.Sync(func() {
		r.env.Report(history.Event{Op: history.Promise, Round: m.ballot.Round(), For: m.ballot.Owner().Name()})
		then(reply)
	})
}

// onAccept is VOTE.
func (r *replica) onAccept(from node.ID, m *accept) {
	entries := r.unapplied(from, m.entries)
	r.cast(entries, func() { r.env.Send(from, &voted{m.ballot, entries}) })
}

// unapplied returns those of a leader's entries that can be voted on now. For those
// that it has applied it sends the decisions.
func (r *replica) unapplied(leader node.ID, entries []entry) []entry {
	if len(entries) > 0 && entries[0].slot <= r.applied && leader != r.id {
		r.teach(leader, entries[0].slot-1)
	}
	for len(entries) > 0 && entries[0].slot <= r.applied {
		entries = entries[1:]
	}
	for len(entries) > 0 && !r.inReach(entries[len(entries)-1].slot) {
		entries = entries[:len(entries)-1]
	}
	return entries
}

// cast votes for entries of one ballot, and calls then once that is durable.
func (r *replica) cast(entries []entry, then func()) {
	if len(entries) == 0 || !r.acceptor.Vote(&r.rules.Rules, entries[0].ballot) {
		return
	}
	changed := false
	for _, e := range entries {
		if c := r.cells[e.slot]; c.voted != e.vote {
			c.voted, changed = e.vote, true
			r.cells[e.slot] = c
		}
	}
	if changed {
		r.save(record{votes: entries})
	}
	r.wal.Sync(func() {
		for _, e := range entries {
			event := e.event(history.Vote)
			event.Fast = e.kind == fastRound
			r.env.Report(event)
		}
		then()
	})
}

func (r *replica) onHeartbeat(from node.ID, m *heartbeat) {
	if m.ballot < r.seen {
		// This node knows of a higher ballot, without having promised it.
		r.env.Send(from, &refusal{r.seen})
		return
	}
	r.leader, r.called = from, m.called
	r.resetElectionTimer()
	r.env.Send(from, &alive{m.ballot})
	if m.called.Has(r.id) && r.applied < m.applied {
		r.env.Send(from, &status{r.applied})
	}
}
