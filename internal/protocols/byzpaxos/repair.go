package byzpaxos

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/node"
)

func (r *replica) ask() {
	r.send(r.others, &Status{
		Ballot: r.ballot, Wish: r.wishes[r.self], Base: r.stable.Slot, Executed: r.executed,
		Unsure: r.unsure(), Waiting: r.service.Batch(1, nil),
	})
}

// unsure reports whether more 1b messages may let this node take a step.
func (r *replica) unsure() bool {
	if r.leader(r.ballot) == r.self && (r.next == 0 || !r.rules.allSafe(r.lasting, r.next)) {
		return true
	}
	return sendersOf(r.known).Len() < r.rules.quorum || slices.ContainsFunc(r.instances, func(s *instance) bool {
		return s.asked.Ballot == r.ballot && max(s.Vote.Ballot, s.lastEndorsed().Ballot) < r.ballot
	})
}

// onStatus sends again what a node may have missed, at most once in a tick.
func (r *replica) onStatus(from node.ID, m *Status) {
	r.onOneA(from, m.Wish)
	for _, o := range m.Waiting {
		r.admit(o)
	}
	if r.answered.Has(from) {
		return
	}
	r.answered = r.answered.With(from)
	r.wake()
	if wish := r.wishes[r.self]; wish > m.Ballot {
		r.env.Send(from, &OneA{wish})
	}
	if r.stable.Slot > m.Base {
		r.env.Send(from, r.stable)
	}
	if m.Unsure && m.Ballot == r.ballot {
		r.repeatOneBs(node.SetOf(from))
	}
	for _, s := range r.after(m.Base) {
		if s.checkpoint.Own != nil {
			r.env.Send(from, s.checkpoint.Own)
		}
		if s.slot > m.Executed {
			r.repeatSteps(from, s, m.Ballot)
		}
	}
}

func (r *replica) repeatOneBs(to node.Set) {
	how := r.rules.proof
	if r.promised == r.pledge {
		r.send(to&how.audience(r, r.ballot), r.pledge)
	}
	for id := range r.members.All() {
		for _, c := range *r.copiesOf(r.ballot, id) {
			if c.by.Has(r.self) {
				r.passOn(to&how.onward(r), c.claim)
			}
		}
	}
}

func (r *replica) repeatSteps(to node.ID, s *instance, b Ballot) {
	if s.oneC != nil && s.oneC.Ballot == b {
		r.env.Send(to, s.oneC)
	}
	if s.twoAV != nil && s.twoAV.Ballot == b {
		r.env.Send(to, s.twoAV)
	}
	if s.twoB != nil {
		r.env.Send(to, s.twoB)
	}
}
