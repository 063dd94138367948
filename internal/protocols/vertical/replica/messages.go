package replica

import (
	"github.com/adochaos/adochaos/internal/protocols/master"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// A request carries the master's state, whose latest ballot is the request's, so that
// it can overtake the master's own word.
type (
	// join asks for a promise, and for the log after the leader's commit index.
	join struct {
		state  *master.State
		commit Index
	}
	joined struct {
		ballot synod.Ballot
		suffix
	}
	// update always ends in an entry of its ballot.
	update struct {
		state *master.State
		suffix
		commit Index
	}
	// receipt answers an update, or passes on a new commit index. If stored is 0, the
	// update did not reach back far enough.
	receipt struct {
		ballot         synod.Ballot
		stored, commit Index
	}
	// probe asks whether a later ballot has been promised. Its nonce is random because
	// a counter would start again at a restart, and match old replies.
	probe struct {
		ballot synod.Ballot
		nonce  uint64
	}
	probeReply struct{ probe }
)

func (e *entry) Code(c *wire.Coder) {
	wire.Uint(c, &e.ballot)
	wire.String(c, &e.command)
}

func (s *suffix) Code(c *wire.Coder) {
	wire.Uint(c, &s.prev.ballot)
	wire.Uint(c, &s.prev.index)
	wire.Bool(c, &s.whole)
	wire.String(c, &s.state)
	wire.Slice(c, &s.entries, wire.Struct)
}

func (m *join) Code(c *wire.Coder) {
	master.CodeState(c, &m.state)
	wire.Uint(c, &m.commit)
}

func (m *joined) Code(c *wire.Coder) {
	wire.Uint(c, &m.ballot)
	m.suffix.Code(c)
}

func (m *update) Code(c *wire.Coder) {
	master.CodeState(c, &m.state)
	m.suffix.Code(c)
	wire.Uint(c, &m.commit)
}

func (m *receipt) Code(c *wire.Coder) {
	wire.Uint(c, &m.ballot)
	wire.Uint(c, &m.stored)
	wire.Uint(c, &m.commit)
}

func (m *probe) Code(c *wire.Coder) {
	wire.Uint(c, &m.ballot)
	wire.Uint(c, &m.nonce)
}
