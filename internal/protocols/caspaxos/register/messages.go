package register

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// version names a proposal: its ballot, and the number of changes that lead to it.
type version struct {
	ballot synod.Ballot
	step   uint64
}

func (v version) round() history.Round { return history.NewRound(uint64(v.ballot), v.step) }

// vote is a proposal. The zero vote is the empty register.
type vote struct {
	version
	value Value
}

type (
	prepare struct {
		key    Key
		ballot synod.Ballot
	}
	promise struct {
		prepare
		last vote
	}
	accept struct {
		key Key
		vote
	}
	accepted struct {
		key Key
		version
	}
	// conflict refuses a prepare or an accept.
	conflict struct {
		key      Key
		promised synod.Ballot
	}
)

// Messages returns an example of each message, for a wire.Table.
func Messages() []wire.Message {
	return []wire.Message{&prepare{}, &promise{}, &accept{}, &accepted{}, &conflict{}}
}

func (v *version) Code(c *wire.Coder) {
	wire.Uint(c, &v.ballot)
	wire.Uint(c, &v.step)
}

func (v *vote) Code(c *wire.Coder) {
	v.version.Code(c)
	wire.String(c, &v.value)
}

func (m *prepare) Code(c *wire.Coder) {
	wire.String(c, &m.key)
	wire.Uint(c, &m.ballot)
}

func (m *promise) Code(c *wire.Coder) {
	m.prepare.Code(c)
	m.last.Code(c)
}

func (m *accept) Code(c *wire.Coder) {
	wire.String(c, &m.key)
	m.vote.Code(c)
}

func (m *accepted) Code(c *wire.Coder) {
	wire.String(c, &m.key)
	m.version.Code(c)
}

func (m *conflict) Code(c *wire.Coder) {
	wire.String(c, &m.key)
	wire.Uint(c, &m.promised)
}
