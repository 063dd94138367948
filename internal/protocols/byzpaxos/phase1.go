package byzpaxos

import (
	"maps"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// oneBs holds, by sender, the 1b messages of one ballot that each node has sent or
// passed on. Ballots are kept apart so that no liar can take back what a leader relies on.
type oneBs [node.MaxID + 1]tally[*OneB]

func (r *replica) copiesOf(b Ballot, sender node.ID) *tally[*OneB] {
	if r.copies[b] == nil {
		r.copies[b] = new(oneBs)
	}
	return &r.copies[b][sender]
}

// onOneA emulates the 1a message. A node joins f+1 others in asking for a ballot, as one
// of them is honest, and enters it with a quorum, whose honest part will bring in the rest.
// So liars cannot start a ballot, and a node that is cut off does not run ahead.
func (r *replica) onOneA(from node.ID, b Ballot) {
	if b <= r.wishes[from] {
		return
	}
	r.wishes[from] = b
	if wanted := r.askedBy(r.rules.faults + 1); wanted > r.wishes[r.self] {
		r.send(r.members, &OneA{wanted})
	}
	if agreed := r.askedBy(r.rules.quorum); agreed > r.ballot {
		r.phase1b(agreed)
	}
}

// askedBy returns the highest ballot that so many members have asked for or gone beyond.
func (r *replica) askedBy(count int) Ballot {
	wishes := r.wishes
	slices.Sort(wishes[:])
	return wishes[len(wishes)-count]
}

// phase1b enters a ballot in all slots at once.
func (r *replica) phase1b(b Ballot) {
	m := &OneB{Pledge: Pledge{Sender: r.self, Ballot: b, Base: r.stable.Slot, Pasts: make([]Past, len(r.instances))}}
	used := 0
	for i, s := range r.instances {
		if m.Pasts[i] = s.Past; s.Vote.Ballot > 0 || len(s.Endorsed) > 0 {
			used = i + 1
		}
	}
	m.Pasts = m.Pasts[:used]
	r.rules.proof.sign(r, m)
	r.ballot, r.pledge, r.next = b, m, 0
	r.wishes[r.self] = max(r.wishes[r.self], b)
	maps.DeleteFunc(r.copies, func(old Ballot, _ *oneBs) bool { return old < b })
	r.entered()
	r.rewrite()
	r.wal.Sync(func() { r.promise(m) })
	r.learnOneBs()
}

// promise sends this node's 1b, which is durable.
func (r *replica) promise(m *OneB) {
	r.env.Report(history.Event{Op: history.Promise, Round: m.Ballot.round(), For: r.leader(m.Ballot).Name()})
	r.promised = m
	r.send(r.rules.proof.audience(r, m.Ballot), m)
}

func (r *replica) onOneB(from node.ID, m *OneB) {
	if m.Ballot < r.ballot || m.Ballot > r.ballot+horizon {
		return
	}
	copies, how := r.copiesOf(m.Ballot, m.Sender), r.rules.proof
	switch news := copies.judge(from, m); {
	case news == stale:
		return
	case news == contrary && from == m.Sender:
		// An honest node that has restarted may pass on a liar's second 1b, but has one of its own.
		bft.Reject(r.env, from, "second-1b")
		return
	case !how.authentic(r, from, m):
		bft.Reject(r.env, from, "forged-1b")
		return
	}
	copies.put(from, m)
	if from == m.Sender && how.audience(r, m.Ballot).Has(r.self) {
		copies.put(r.self, m)
		r.passOn(how.onward(r), m)
	}
	if m.Ballot == r.ballot {
		r.learnOneBs()
	}
}

// passOn sends a 1b that came from its sender to those who do not get it from there.
func (r *replica) passOn(to node.Set, m *OneB) {
	if m.Sender == r.self {
		to &^= r.rules.proof.audience(r, m.Ballot)
	}
	r.send(to, m)
}

// learnOneBs works out which 1b messages are known, and takes the steps that they allow.
func (r *replica) learnOneBs() {
	r.known, r.lasting = r.known[:0], r.lasting[:0]
	for id := range r.members.All() {
		for _, c := range *r.copiesOf(r.ballot, id) {
			if !r.rules.proof.convinces(r, c.claim, c.by) {
				continue
			}
			if r.known = append(r.known, c.claim); r.rules.proof.lasts(r, c.by) {
				r.lasting = append(r.lasting, c.claim)
			}
		}
	}
	if voters := sendersOf(r.lasting); r.next == 0 && r.leader(r.ballot) == r.self && voters.Len() >= r.rules.quorum {
		r.env.Report(history.Event{Op: history.Elect, Round: r.ballot.round(), Voters: voters.Names()})
		r.next = 1
	}
	for _, s := range r.instances {
		r.rules.accept(r, s)
	}
	r.lead()
}

func sendersOf(messages []*OneB) (who node.Set) {
	for _, m := range messages {
		who = who.With(m.Sender)
	}
	return who
}

// lead is Phase 1c in one slot after the other. It goes through all that follow the
// checkpoint, chosen or not, since other nodes may not have learned them.
func (r *replica) lead() {
	for r.next != 0 {
		r.next = max(r.next, r.stable.Slot+1)
		s := r.instance(r.next)
		if s == nil {
			return
		}
		if s.proposed.Ballot < r.ballot {
			v, ok := r.choose(s.slot)
			if !ok {
				return
			}
			s.proposed = Stance{r.ballot, v}
			m := &OneC{Step{s.slot, s.proposed}}
			r.wal.Append(record{kind: proposalRecord, step: m.Step})
			r.wal.Sync(func() { r.propose(s, m) })
		}
		r.next++
	}
}

// choose returns a value that is safe, unless there is none yet or none worth proposing.
func (r *replica) choose(at Slot) (bft.Batch, bool) {
	if !r.rules.allSafe(r.lasting, at) {
		c := r.rules.safest(r.lasting, at)
		return c.Value, c.Ballot > 0
	}
	if r.service.Oldest() == "" || at > r.executed+pipeline || at > r.stable.Slot+r.reach() {
		return nil, false
	}
	v := r.service.Batch(bft.MaxBatch, r.underWay)
	return v, len(v) > 0
}

func (r *replica) underWay(c smr.Command) bool {
	return slices.ContainsFunc(r.after(r.executed), func(s *instance) bool {
		return s.slot < r.next && slices.ContainsFunc(s.proposed.Value, func(o bft.Order) bool { return o.Command == c })
	})
}

// propose sends the leader's message, which is durable.
func (r *replica) propose(s *instance, m *OneC) {
	r.rules.phase1c(r, m)
	s.oneC = m
	r.send(r.members, m)
}
