package byzpaxos

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Ballot counts from 1, and 0 is none. One ballot serves all slots.
type Ballot uint64

// Slot is a place in the log.
type Slot = bft.Slot

const pledgeDomain bft.Domain = 1

// Stance is a value in a ballot.
type Stance struct {
	Ballot Ballot
	Value  bft.Batch
}

func (s Stance) in() Ballot         { return s.Ballot }
func (s Stance) same(o Stance) bool { return s.Ballot == o.Ballot && slices.Equal(s.Value, o.Value) }

// Past is what an acceptor has done in one slot.
type Past struct {
	// Vote is its latest.
	Vote Stance
	// Endorsed holds its latest 2av for each value, in the order of their ballots.
	// It is shared with messages, and so never changed in place.
	Endorsed []Stance
}

func (p *Past) lastEndorsed() Stance {
	if len(p.Endorsed) == 0 {
		return Stance{}
	}
	return p.Endorsed[len(p.Endorsed)-1]
}

func (p *Past) endorse(e Stance) {
	p.Endorsed = slices.DeleteFunc(slices.Clone(p.Endorsed), func(old Stance) bool { return slices.Equal(old.Value, e.Value) })
	p.Endorsed = append(p.Endorsed, e)
}

func samePast(p, o Past) bool {
	return p.Vote.same(o.Vote) && slices.EqualFunc(p.Endorsed, o.Endorsed, Stance.same)
}

// OneA asks for a ballot. A quorum of them stands for the leader's 1a (section 7).
type OneA struct{ Ballot Ballot }

// Pledge is an acceptor's promise to take no more steps below Ballot, with its past.
type Pledge struct {
	Sender node.ID
	Ballot Ballot
	// Base is the sender's checkpoint, up to which it tells nothing. Pasts are of the
	// slots that follow, and beyond them it has done nothing.
	Base  Slot
	Pasts []Past
}

// past returns false for a slot that the pledge tells nothing of.
func (m *Pledge) past(at Slot) (Past, bool) {
	if at <= m.Base || at-m.Base > Slot(len(m.Pasts)) {
		return Past{}, at > m.Base
	}
	return m.Pasts[at-m.Base-1], true
}

// OneB is a Pledge, from its sender or passed on by another node.
type OneB struct {
	Pledge
	// Signature is empty unless the proof is by signatures.
	Signature node.Signature
}

// Sign sets the Signature.
func (m *OneB) Sign(n *bft.Notary) { m.Signature = n.Sign(pledgeDomain, &m.Pledge).Signature }

func (m *OneB) in() Ballot { return m.Ballot }

func (m *OneB) same(o *OneB) bool {
	return m == o || m.Sender == o.Sender && m.Ballot == o.Ballot && m.Base == o.Base &&
		m.Signature == o.Signature && slices.EqualFunc(m.Pasts, o.Pasts, samePast)
}

// Step is a Stance in a slot.
type Step struct {
	Slot Slot
	Stance
}

type (
	// OneC is the leader's claim that a value is safe, with its request to choose it.
	OneC struct{ Step }
	// TwoAV is an acceptor's endorsement of the first legal OneC of a ballot.
	TwoAV struct{ Step }
	// TwoB is a vote.
	TwoB struct{ Step }
)

// Status comes from a node that is stuck, and asks for whatever it may have missed.
type Status struct {
	// Ballot is the one that the node is in, and Wish the highest that it has asked for.
	Ballot, Wish   Ballot
	Base, Executed Slot
	// Unsure says that it lacks 1b messages.
	Unsure bool
	// Waiting holds the order that it has waited for longest, which others may lack.
	Waiting bft.Batch
}
