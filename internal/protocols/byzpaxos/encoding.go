package byzpaxos

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// Code implements wire.Message.
func (s *Stance) Code(c *wire.Coder) {
	wire.Uint(c, &s.Ballot)
	s.Value.Code(c)
}

// Code implements wire.Message.
func (p *Past) Code(c *wire.Coder) {
	p.Vote.Code(c)
	wire.Slice(c, &p.Endorsed, wire.Struct)
}

// Code implements wire.Message.
func (m *OneA) Code(c *wire.Coder) { wire.Uint(c, &m.Ballot) }

// Code implements wire.Message.
func (m *Pledge) Code(c *wire.Coder) {
	wire.Uint(c, &m.Sender)
	wire.Uint(c, &m.Ballot)
	wire.Uint(c, &m.Base)
	wire.Slice(c, &m.Pasts, wire.Struct)
}

// Code implements wire.Message.
func (m *OneB) Code(c *wire.Coder) {
	m.Pledge.Code(c)
	wire.String(c, &m.Signature)
}

// Code implements wire.Message.
func (m *Step) Code(c *wire.Coder) {
	wire.Uint(c, &m.Slot)
	m.Stance.Code(c)
}

// Code implements wire.Message.
func (m *Mark) Code(c *wire.Coder) {
	wire.Uint(c, &m.Slot)
	m.Digest.Code(c)
}

// Code implements wire.Message.
func (m *Attest) Code(c *wire.Coder) {
	m.Mark.Code(c)
	wire.String(c, &m.Signature)
}

// Code implements wire.Message.
func (m *Checkpoint) Code(c *wire.Coder) {
	wire.Uint(c, &m.Slot)
	wire.String(c, &m.State)
	m.Certificate.Code(c)
}

// Code implements wire.Message.
func (m *Status) Code(c *wire.Coder) {
	wire.Uint(c, &m.Ballot)
	wire.Uint(c, &m.Wish)
	wire.Uint(c, &m.Base)
	wire.Uint(c, &m.Executed)
	wire.Bool(c, &m.Unsure)
	m.Waiting.Code(c)
}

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
	case *Attest:
		return m.Slot > 0 && m.Slot%o.checkpointEvery == 0
	case *Checkpoint:
		return len(m.Certificate) <= o.members.Len()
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
