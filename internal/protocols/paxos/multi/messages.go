package multi

import (
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// reign opens each request of a proposer: its ballot, in the era after a slot.
type reign struct {
	era    slot
	ballot synod.Ballot
}

type (
	prepare struct {
		reign
		applied slot
	}
	promise struct {
		ballot synod.Ballot
		news   news
		votes  []entry
	}
	// accept holds proposals of its ballot, in the order of their slots.
	accept struct {
		reign
		entries []entry
	}
	voted struct {
		ballot  synod.Ballot
		entries []entry
	}
	heartbeat struct {
		reign
		applied slot
		called  node.Set
	}
	alive   struct{ ballot synod.Ballot }
	refusal struct{ promised synod.Ballot }
	// status says how far its sender has got, and news brings a node up to date.
	status struct{ applied slot }
	news   struct {
		snapshot *snapshot
		// decided holds the decisions of the slots that follow after.
		after   slot
		decided []vote
	}
)

func (m *reign) Code(c *wire.Coder) {
	wire.Uint(c, &m.era)
	wire.Uint(c, &m.ballot)
}

func (m *prepare) Code(c *wire.Coder) {
	m.reign.Code(c)
	wire.Uint(c, &m.applied)
}

func (m *promise) Code(c *wire.Coder) {
	wire.Uint(c, &m.ballot)
	m.news.Code(c)
	wire.Slice(c, &m.votes, wire.Struct)
}

func (m *accept) Code(c *wire.Coder) {
	m.reign.Code(c)
	wire.Slice(c, &m.entries, wire.Struct)
}

func (m *voted) Code(c *wire.Coder) {
	wire.Uint(c, &m.ballot)
	wire.Slice(c, &m.entries, wire.Struct)
}

func (m *heartbeat) Code(c *wire.Coder) {
	m.reign.Code(c)
	wire.Uint(c, &m.applied)
	wire.Uint(c, &m.called)
}

func (m *alive) Code(c *wire.Coder)   { wire.Uint(c, &m.ballot) }
func (m *refusal) Code(c *wire.Coder) { wire.Uint(c, &m.promised) }
func (m *status) Code(c *wire.Coder)  { wire.Uint(c, &m.applied) }

func (m *news) Code(c *wire.Coder) {
	wire.Optional(c, &m.snapshot)
	wire.Uint(c, &m.after)
	wire.Slice(c, &m.decided, wire.Struct)
}

func (s *snapshot) Code(c *wire.Coder) {
	wire.Uint(c, &s.last)
	wire.Uint(c, &s.deciding)
	wire.Uint(c, &s.era.after)
	s.era.quorums.Code(c)
	wire.String(c, &s.state)
}

func (v *vote) Code(c *wire.Coder) {
	wire.Uint(c, &v.ballot)
	wire.Uint(c, &v.kind)
	wire.String(c, &v.value.command)
	wire.Uint(c, &v.value.successors)
	c.Require(v.kind <= recoveryRound)
}

func (e *entry) Code(c *wire.Coder) {
	wire.Uint(c, &e.slot)
	e.vote.Code(c)
	c.Require(e.slot > 0)
}
