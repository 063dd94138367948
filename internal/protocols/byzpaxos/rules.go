package byzpaxos

import (
	"iter"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// rules are what makes a replica one of PCon or of BPCon.
type rules struct {
	// faults is f, the number of members that may lie. quorum is the size of a quorum
	// of PCon, or of a byzquorum.
	faults, quorum int
	proof          proof
	// vouched says whether 1b messages show that a 1c for c's value was sent in c's
	// ballot, or in a later one.
	vouched func(known []*OneB, at Slot, c Stance) bool
	// phase1c is what it means that the leader's message is about to leave.
	phase1c func(r *replica, m *OneC)
	// accept takes the acceptor's steps that are enabled in a slot.
	accept func(r *replica, s *instance)
	// twoA returns the 2a message that acceptors have emulated in the present ballot.
	twoA func(r *replica, s *instance) (Stance, bool)
}

// pconRules are section 4. The leader's one message is both its 1c and its 2a.
func pconRules(members node.Set) *rules {
	return &rules{
		quorum: members.Len()/2 + 1, proof: direct{},
		// A vote in ballot c implies a ballot-c 1c message.
		vouched: func(known []*OneB, at Slot, c Stance) bool {
			return senders(known, at, func(p Past) bool { return p.Vote.same(c) }) != 0
		},
		phase1c: func(r *replica, m *OneC) { r.report(history.Add, m.Slot, m.Stance) },
		accept: func(r *replica, s *instance) {
			if s.asked.Ballot == r.ballot && s.Vote.Ballot < r.ballot {
				r.phase2b(s, s.asked)
			}
		},
	}
}

// bpconRules are section 5.
func bpconRules(members node.Set, how proof) *rules {
	f := bft.Faults(members)
	x := &rules{faults: f, quorum: bft.Quorum(members), proof: how}
	// Condition (b') of BP3c.
	x.vouched = func(known []*OneB, at Slot, c Stance) bool { return endorsers(known, at, c).Len() > f }
	// The leader may send any 1c message, so its own word is no step of PCon.
	x.phase1c = func(*replica, *OneC) {}
	x.twoA = func(r *replica, s *instance) (Stance, bool) { return s.twoAVs.backedIn(r.ballot, x.quorum) }
	x.accept = func(r *replica, s *instance) {
		if s.asked.Ballot == r.ballot && s.lastEndorsed().Ballot < r.ballot && x.safe(r.known, s.slot, s.asked.Value) {
			r.phase2av(s, s.asked)
		}
		if twoA, ok := x.twoA(r, s); ok && s.Vote.Ballot < r.ballot {
			r.report(history.Add, s.slot, twoA)
			r.phase2b(s, twoA)
		}
	}
	return x
}

// allSafe is P3a and BP3a: a quorum has not voted.
func (x *rules) allSafe(known []*OneB, at Slot) bool {
	return senders(known, at, func(p Past) bool { return p.Vote.Ballot == 0 }).Len() >= x.quorum
}

// showsSafe is P3c and BP3c: a quorum has not voted after c's ballot, nor in it for
// another value, and that value was safe then.
func (x *rules) showsSafe(known []*OneB, at Slot, c Stance) bool {
	silent := senders(known, at, func(p Past) bool { return p.Vote.Ballot < c.Ballot || p.Vote.same(c) })
	return silent.Len() >= x.quorum && x.vouched(known, at, c)
}

// safe reports whether the 1b messages of a ballot make a 1c for v legal.
func (x *rules) safe(known []*OneB, at Slot, v bft.Batch) bool {
	if x.allSafe(known, at) {
		return true
	}
	for c := range mentioned(known, at) {
		if slices.Equal(c.Value, v) && x.showsSafe(known, at, c) {
			return true
		}
	}
	return false
}

// safest returns the latest value that P3c or BP3c shows safe, with ballot 0 if there
// is none yet. It may be one that nobody has voted for (section 7).
func (x *rules) safest(known []*OneB, at Slot) (best Stance) {
	for c := range mentioned(known, at) {
		if c.Ballot > best.Ballot && x.showsSafe(known, at, c) {
			best = c
		}
	}
	return best
}

// endorsers returns those who say that they sent a 2av for c's value, in c's ballot or later.
func endorsers(known []*OneB, at Slot, c Stance) node.Set {
	return senders(known, at, func(p Past) bool {
		return slices.ContainsFunc(p.Endorsed, func(e Stance) bool { return e.Ballot >= c.Ballot && slices.Equal(e.Value, c.Value) })
	})
}

// senders returns those whose 1b tells of the slot, and passes the test there. A liar
// may have sent several, and counts once.
func senders(known []*OneB, at Slot, test func(Past) bool) (who node.Set) {
	for _, m := range known {
		if p, told := m.past(at); told && test(p) {
			who = who.With(m.Sender)
		}
	}
	return who
}

// mentioned yields the votes and 2av messages that the 1b messages report for a slot.
func mentioned(known []*OneB, at Slot) iter.Seq[Stance] {
	return func(yield func(Stance) bool) {
		for _, m := range known {
			p, _ := m.past(at)
			if p.Vote.Ballot > 0 && !yield(p.Vote) || slices.ContainsFunc(p.Endorsed, func(e Stance) bool { return !yield(e) }) {
				return
			}
		}
	}
}
