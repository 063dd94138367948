package turtle

import "github.com/adochaos/adochaos/internal/protocols/wire"

// Code implements wire.Message.
func (m *Mark) Code(c *wire.Coder) {
	wire.Uint(c, &m.Length)
	m.Digest.Code(c)
}

func (p *Place) code(c *wire.Coder) {
	wire.Uint(c, &p.Turtle)
	wire.Uint(c, &p.Step)
}

// Code implements wire.Message.
func (n *Note) Code(c *wire.Coder) {
	n.code(c)
	n.Chain.Base.Code(c)
	n.Chain.Tail.Code(c)
	wire.Present(c, &n.Grounds)
	n.Seal.Code(c)
}

// Code implements wire.Message.
func (m *Input) Code(c *wire.Coder) { (*Note)(m).Code(c) }

// Code implements wire.Message.
func (m *Echo) Code(c *wire.Coder) { (*Note)(m).Code(c) }

// Code implements wire.Message.
func (o *Outcome) Code(c *wire.Coder) {
	o.code(c)
	o.D.Code(c)
	o.U.Code(c)
	wire.Slice(c, &o.Evidence, func(c *wire.Coder, e *Exhibit) {
		e.Seal.Code(c)
		e.Tail.Code(c)
	})
	wire.Optional(c, &o.Basis)
}

// Code implements wire.Message.
func (m *Forward) Code(c *wire.Coder) { m.Order.Code(c) }

// Code implements wire.Message.
func (m *Status) Code(c *wire.Coder) {
	wire.Uint(c, &m.Turtle)
	wire.Uint(c, &m.Decided)
}

// Code implements wire.Message.
func (m *Catchup) Code(c *wire.Coder) {
	wire.Present(c, &m.Output)
	wire.Uint(c, &m.From)
	m.Orders.Code(c)
}

// Code implements wire.Message.
func (m *Checkpoint) Code(c *wire.Coder) {
	m.Mark.Code(c)
	wire.String(c, &m.State)
}
