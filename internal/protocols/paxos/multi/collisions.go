package multi

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// tally is what the leader of Fast Paxos has heard of a slot's fast round.
type tally struct {
	// votes[i] is that of voters[i], and all holds the same nodes.
	votes  []vote
	voters []node.ID
	all    node.Set
	since  int
}

func (t *tally) backers(v vote) node.Set {
	var s node.Set
	for i, id := range t.voters {
		if t.votes[i] == v {
			s = s.With(id)
		}
	}
	return s
}

// extend begins the tallies up to a slot.
func (r *fast) extend(last slot) {
	l, n := r.leadership, r.era.quorums.Acceptors.Len()
	for ; l.next <= last; l.next++ {
		r.tallies[l.next] = &tally{votes: make([]vote, 0, n), voters: make([]node.ID, 0, n), since: l.ticks}
	}
}

func (r *fast) onFastVoted(from node.ID, m *fastVoted) {
	for _, e := range m.entries {
		if w := r.leadership.waiters.Find(e.value.command); w != nil {
			w.slot = max(w.slot, e.slot)
		}
		r.extend(e.slot)
		if t := r.tallies[e.slot]; t != nil && e.slot > r.applied && !t.all.Has(from) {
			t.votes, t.voters, t.all = append(t.votes, e.vote), append(t.voters, from), t.all.With(from)
			r.settle(e.slot, t, r.responsive(overdue)&^t.all)
		}
	}
	r.advance()
}

// settle decides a slot if a fast quorum agrees, and begins its recovery if none can,
// even with the votes that are still awaited.
func (r *fast) settle(s slot, t *tally, awaited node.Set) {
	best, count := commonest(t.votes)
	switch e, need := (entry{s, best}), int(r.era.quorums.Fast); {
	case count >= need:
		delete(r.tallies, s)
		r.reportAdd(e, history.Round{})
		r.commit(e, t.backers(best))
	case count+awaited.Len() < need && r.era.quorums.Elects(t.all):
		delete(r.tallies, s)
		e.kind = recoveryRound
		r.reportAdd(e, history.Round{})
		r.launch(e)
	}
}

// chase waits no longer for the overdue slots. Where too few have voted for a
// recovery, it offers the others a value, so that they vote.
func (r *fast) chase() {
	l := r.leadership
	var entries []entry
	for s := r.applied + 1; s < l.next; s++ {
		switch t := r.tallies[s]; {
		case t == nil || l.ticks-t.since < overdue:
		case r.era.quorums.Elects(t.all):
			r.settle(s, t, 0)
		default:
			best, _ := commonest(t.votes)
			entries = append(entries, entry{s, vote{l.ballot, fastRound, best.value}})
		}
	}
	r.offer(entries)
	r.feed()
}

// feed offers new slots to the commands that lost in every slot that they were in.
func (r *fast) feed() {
	l := r.leadership
	var entries []entry
	for i := range l.waiters {
		if w := &l.waiters[i]; w.slot != 0 && w.slot <= r.applied {
			w.slot = l.next
			r.extend(w.slot)
			entries = append(entries, entry{w.slot, vote{l.ballot, fastRound, value{command: w.Command}}})
		}
	}
	r.offer(entries)
}

func (r *fast) offer(entries []entry) {
	if entries != nil {
		node.Broadcast(r.env, r.called, &offer{accept{r.leadership.reign, entries}})
	}
}
