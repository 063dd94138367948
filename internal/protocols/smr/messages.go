package smr

import (
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// Attempt numbers a client's messages, so that a Reply says which it answers.
type Attempt uint64

// Request asks a node to run a command.
type Request struct {
	Attempt Attempt
	Command Command
	// Signature is the clients', on the Command. Only Byzantine protocols ask for it.
	Signature node.Signature
}

// Reconfigure asks the leader to make Voters the membership, in as many steps as
// that takes. A later request replaces an earlier one.
type Reconfigure struct {
	Attempt Attempt
	Voters  node.Set
}

// Transfer asks the leader to hand over to the node To.
type Transfer struct {
	Attempt Attempt
	To      node.ID
}

// Reply answers a client's message.
type Reply struct {
	Attempt Attempt
	Status  Status
	Result  Result
	// Leader, if not 0, is the node to ask instead.
	Leader node.ID
}

// Status says what became of an attempt.
type Status uint8

const (
	// Executed comes with the command's Result. For a Reconfigure or a Transfer it
	// means that the leader has begun.
	Executed Status = iota
	// Refused means that this attempt will never have an effect.
	Refused
	// Abandoned means that the node lost track of it: it may still take effect.
	Abandoned
)

// Messages returns an example of each client message, for a wire.Table.
func Messages() []wire.Message {
	return []wire.Message{&Request{}, &Reconfigure{}, &Transfer{}, &Reply{}}
}

// Code implements wire.Message.
func (m *Request) Code(c *wire.Coder) {
	wire.Uint(c, &m.Attempt)
	wire.String(c, &m.Command)
	wire.String(c, &m.Signature)
}

// Code implements wire.Message.
func (m *Reconfigure) Code(c *wire.Coder) {
	wire.Uint(c, &m.Attempt)
	wire.Uint(c, &m.Voters)
}

// Code implements wire.Message.
func (m *Transfer) Code(c *wire.Coder) {
	wire.Uint(c, &m.Attempt)
	wire.Uint(c, &m.To)
}

// Code implements wire.Message.
func (m *Reply) Code(c *wire.Coder) {
	wire.Uint(c, &m.Attempt)
	wire.Uint(c, &m.Status)
	wire.String(c, &m.Result)
	wire.Uint(c, &m.Leader)
}
