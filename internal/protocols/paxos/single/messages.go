package single

import (
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// subject is what every message is about.
type subject struct {
	key    string
	ballot synod.Ballot
}

type (
	prepare struct{ subject }
	promise struct {
		subject
		last vote
	}
	// accept proposes the value of choice, whose ballot is the one that it came from.
	accept struct {
		subject
		choice vote
	}
	voted struct{ subject }
	// refusal names the ballot that the acceptor has promised instead.
	refusal struct{ subject }
)

func (m *subject) Code(c *wire.Coder) {
	wire.String(c, &m.key)
	wire.Uint(c, &m.ballot)
}

func (m *promise) Code(c *wire.Coder) {
	m.subject.Code(c)
	codeVote(c, &m.last)
}

func (m *accept) Code(c *wire.Coder) {
	m.subject.Code(c)
	codeVote(c, &m.choice)
}

func codeVote(c *wire.Coder, v *vote) {
	wire.Uint(c, &v.Ballot)
	wire.String(c, &v.Value)
}
