package replica

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/master"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// flow is a member's part in the second phase. Entries travel away from the leader,
// receipts toward it, and the commit index with both.
type flow struct {
	// feeder is the node that this one gets the log from, once known.
	feeder node.ID
	fed    []outlet
	// stored is how far this ballot's log is durable here. It is 0 until that
	// includes an entry of the ballot, and so is an outlet's match.
	stored Index
	// proof is set on the decider once a write quorum has the log, and settled once
	// it has committed that.
	proof   master.Transfer
	settled bool
	voters  node.NameCache
}

// outlet is what a member knows of one that it feeds.
type outlet struct {
	id node.ID
	// It has stored the log up to match, and will be sent what follows prev, which is
	// a guess while match is 0.
	match, prev Index
	// One update is under way at a time, and what comes meanwhile makes the next.
	// recent says that it was sent since the last tick.
	waiting, recent bool
}

func newFlow(fed node.Set, commit Index) flow {
	var f flow
	for id := range fed.All() {
		f.fed = append(f.fed, outlet{id: id, prev: commit})
	}
	return f
}

// received returns the end of the log, or 0 if that is not this ballot's log yet.
func (r *replica) received() Index {
	if last := r.log.last(); last.ballot == r.role.view.Ballot {
		return last.index
	}
	return 0
}

// propose appends a command to the leader's log. The empty one does nothing.
func (r *replica) propose(c smr.Command) {
	e, parent := entry{r.role.view.Ballot, c}, r.log.last()
	r.log.entries = append(r.log.entries, e)
	r.env.Report(history.Event{Op: history.Add, Round: r.log.last().round(), Parent: parent.round(), Value: e.value()})
	r.save(record{kind: suffixRecord, suffix: r.log.suffix(parent.index, parent.index+1)})
	r.store()
	r.passOn()
}

// store votes for the log as it stands, once that is durable.
func (r *replica) store() {
	role, at := r.role, r.log.last()
	r.Sync(func() {
		if r.role != role {
			return
		}
		if at.index > role.stored {
			role.stored = at.index
			r.env.Report(history.Event{Op: history.Vote, Round: at.round()})
			r.passOn()
		}
		if !r.decide() {
			r.acknowledge()
		}
	})
}

func (r *replica) acknowledge() {
	if role := r.role; role.feeder != 0 {
		r.env.Send(role.feeder, &receipt{ballot: role.view.Ballot, stored: role.stored, commit: r.commit})
	}
}

func (r *replica) passable() Index { return r.rules.Passes(r.role.stored, r.received()) }

func (r *replica) passOn() {
	end := r.passable()
	for i := range r.role.fed {
		if o := &r.role.fed[i]; !o.waiting && o.match < end {
			r.sendUpdate(o, end)
		}
	}
}

func (r *replica) sendUpdate(o *outlet, end Index) {
	o.waiting, o.recent = true, true
	r.env.Send(o.id, &update{r.master.State(), r.log.suffix(min(o.prev, end), end), r.commit})
	r.wind()
}

// repeatUpdates also asks those that have everything, while that is uncommitted:
// the receipt that said otherwise may have been lost.
func (r *replica) repeatUpdates() {
	end := r.passable()
	for i := range r.role.fed {
		switch o := &r.role.fed[i]; {
		case min(o.match, r.commit) >= end:
		case o.recent:
			o.recent = false
			r.wind()
		default:
			r.sendUpdate(o, end)
			o.waiting = o.match < end
		}
	}
}

func (r *replica) onUpdate(from node.ID, m *update) {
	b := r.role.view.Ballot
	if !r.Vote(&r.rules.Rules, b) {
		return
	}
	r.role.feeder = from
	if !r.absorb(&m.suffix) {
		r.env.Send(from, &receipt{ballot: b, commit: r.commit})
		return
	}
	r.applyUpTo(min(m.commit, r.received()))
	r.store()
}

func (r *replica) onReceipt(from node.ID, m *receipt) {
	for i := range r.role.fed {
		switch o := &r.role.fed[i]; {
		case o.id != from:
		case m.stored > o.match:
			o.match, o.prev, o.waiting = m.stored, m.stored, false
		case o.match == 0 && m.commit < o.prev:
			// The guess was wrong, but all logs agree on what is committed.
			o.prev, o.waiting = m.commit, false
		}
	}
	r.passOn()
	r.decide()
	if commit := min(m.commit, r.received()); commit > r.commit {
		r.applyUpTo(commit)
		r.acknowledge()
	}
}
