package byzpaxos

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// lastBallot is beyond any run, and leaves room to count on.
const lastBallot Ballot = 1 << 62

// wellFormed reports whether an honest node could have sent m, going by m alone.
func (o options) wellFormed(m wire.Message) bool {
	switch m := m.(type) {
	case *OneC:
		return m.Slot > 0 && m.below(lastBallot)
	case *TwoAV:
		return m.Slot > 0 && m.below(lastBallot)
	case *TwoB:
		return m.Slot > 0 && m.below(lastBallot)
	case *OneA:
		return m.Ballot < lastBallot
	case *OneB:
		return o.members.Has(m.Sender) && m.Ballot > 0 && m.Ballot < lastBallot && Slot(len(m.Pasts)) <= o.window() &&
			!slices.ContainsFunc(m.Pasts, func(p Past) bool { return !p.before(m.Ballot) })
	case *bft.Checkpoint:
		return m.Slot > 0 && m.Slot%o.checkpointEvery == 0
	case *bft.Transfer:
		return len(m.Seals) <= o.members.Len()
	case *Status:
		return m.Ballot <= m.Wish && m.Wish < lastBallot && m.Base <= m.Executed && len(m.Waiting) <= 1 && m.Waiting.Fits()
	}
	return false
}

func (s Stance) below(b Ballot) bool { return s.Ballot > 0 && s.Ballot < b && s.Value.Fits() }

// before reports whether p can be the past of an acceptor that enters b.
func (p *Past) before(b Ballot) bool {
	if !p.Vote.same(Stance{}) && !p.Vote.below(b) {
		return false
	}
	for _, e := range slices.Backward(p.Endorsed) {
		if !e.below(b) {
			return false
		}
		b = e.Ballot
	}
	return true
}
