package byzpaxos

import "github.com/adochaos/adochaos/internal/protocols/wire"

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
func (m *Status) Code(c *wire.Coder) {
	wire.Uint(c, &m.Ballot)
	wire.Uint(c, &m.Wish)
	wire.Uint(c, &m.Base)
	wire.Uint(c, &m.Executed)
	wire.Bool(c, &m.Unsure)
	m.Waiting.Code(c)
}
