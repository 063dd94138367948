package rounds

import "github.com/adochaos/adochaos/internal/protocols/wire"

// round counts an instance's rounds of communication, from 0.
type round uint64

// envelope carries an algorithm's message.
type envelope struct {
	key     string
	round   round
	topic   Topic
	message Message
	// proposal is for a node that no client has asked, and that needs a value to start from.
	proposal Value
	// patience is the ticks for which a client still wants the decision.
	patience uint8
	// state is the sender's, if the algorithm waits.
	state *State
}

// decided answers any envelope of an instance that is over.
type decided struct {
	key      string
	decision Vote
}

func (m *envelope) Code(c *wire.Coder) {
	wire.String(c, &m.key)
	wire.Uint(c, &m.round)
	wire.Uint(c, &m.topic)
	wire.String(c, &m.message.Value)
	wire.String(c, &m.message.Vote)
	m.message.MRU.Code(c)
	wire.String(c, &m.proposal)
	wire.Uint(c, &m.patience)
	wire.Optional(c, &m.state)
	c.Require(m.topic < topics && m.proposal != None && m.patience <= patience)
}

func (m *decided) Code(c *wire.Coder) {
	wire.String(c, &m.key)
	m.decision.Code(c)
	c.Require(m.decision.Phase > 0 && m.decision.Value != None)
}

// Code implements wire.Message.
func (v *Vote) Code(c *wire.Coder) {
	wire.Uint(c, &v.Phase)
	wire.String(c, &v.Value)
}

// Code implements wire.Message.
func (s *State) Code(c *wire.Coder) {
	wire.String(c, &s.Prop)
	wire.String(c, &s.Cand)
	wire.String(c, &s.Rival)
	wire.String(c, &s.Agreed)
	s.MRU.Code(c)
	wire.Uint(c, &s.Grounds.Quorum)
	wire.Uint(c, &s.Grounds.Phase)
	wire.Uint(c, &s.Coord)
}
