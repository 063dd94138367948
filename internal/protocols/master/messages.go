package master

import (
	"github.com/adochaos/adochaos/internal/protocols/caspaxos/register"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// Status is what a replica tells the master.
type Status struct {
	Promised synod.Ballot
	// Forfeited is a ballot that the node began to lead before a restart, or 0.
	Forfeited synod.Ballot
	// Transfer, unless its Ballot is 0, asks for an activation.
	Transfer Transfer
}

type (
	// announcement comes from the chief, and asks for a pulse.
	announcement struct{ state *State }
	news         struct{ state *State }
	pulse        struct{ Status }
)

// Messages returns an example of each message, for a wire.Table.
func Messages() []wire.Message {
	return append(register.Messages(), &announcement{}, &news{}, &pulse{})
}

func (m *announcement) Code(c *wire.Coder) { CodeState(c, &m.state) }
func (m *news) Code(c *wire.Coder)         { CodeState(c, &m.state) }

func (m *pulse) Code(c *wire.Coder) {
	wire.Uint(c, &m.Promised)
	wire.Uint(c, &m.Forfeited)
	m.Transfer.Code(c)
}

// CodeState codes a pointer to a State, which is never nil in a message.
func CodeState(c *wire.Coder, s **State) {
	wire.Optional(c, s)
	c.Require(*s != nil)
}

// Code implements wire.Message.
func (s *State) Code(c *wire.Coder) {
	wire.Uint(c, &s.Serial)
	wire.Uint(c, &s.Ballots)
	wire.Uint(c, &s.Chief)
	wire.Uint(c, &s.Goal)
	s.Active.Code(c)
	s.Latest.Code(c)
	s.Transfer.Code(c)
}

// Code implements wire.Message.
func (v *View) Code(c *wire.Coder) {
	wire.Uint(c, &v.Ballot)
	wire.Slice(c, &v.Order, wire.Uint)
	v.Quorums.Code(c)
	wire.Uint(c, &v.Spares)
	members := v.Quorums.Acceptors
	c.Require(len(v.Order) > 0 && len(v.Order) == members.Len() && node.SetOf(v.Order...) == members)
}

// Code implements wire.Message.
func (t *Transfer) Code(c *wire.Coder) {
	wire.Uint(c, &t.Ballot)
	wire.Uint(c, &t.Index)
	wire.Uint(c, &t.Holders)
}
