package turtle

import (
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// Note is the chain that a node sends to all in one step. It leaves out the d of the
// output with which the node came to the turtle.
type Note struct {
	Place
	Chain Chain
	// Grounds is the outcome of the step before. That of an input is an output, by
	// which a slower node can skip the rest of its turtle.
	Grounds *Outcome
	// Seal is empty unless nodes may lie.
	Seal bft.Seal
}

// Input is the Note of a turtle's first step.
type Input Note

// Echo is the Note of any later step.
type Echo Note

// Message returns n under the name of its step.
func (n *Note) Message() wire.Message {
	if n.Step == 0 {
		return (*Input)(n)
	}
	return (*Echo)(n)
}

// AsNote returns the Note in m, or nil.
func AsNote(m wire.Message) *Note {
	switch m := m.(type) {
	case *Input:
		return (*Note)(m)
	case *Echo:
		return (*Note)(m)
	}
	return nil
}

// Outcome is what a step came to at some node. That of a turtle's last step is an output.
type Outcome struct {
	Place
	D Mark
	// U is what u holds beyond d.
	U bft.Batch
	// Evidence has the chains of the quorum, if nodes may lie.
	Evidence []Exhibit
	// Basis is the outcome that gave u to the node which sent it: see needsBasis.
	Basis *Outcome
}

// upper returns u.
func (o *Outcome) upper() Chain { return Chain{o.D, o.U} }

// Exhibit is a signed chain: an outcome's D, and then Tail.
type Exhibit struct {
	Seal bft.Seal
	Tail bft.Batch
}

// Forward passes a client's command on.
type Forward struct{ Order bft.Order }

// Status asks for all that a node lacks which is in Turtle and has decided so many commands.
type Status struct {
	Turtle  Number
	Decided uint64
}

// Catchup is an output, with the commands that lead from the first From up to its d, if
// the sender still has them.
type Catchup struct {
	Output *Outcome
	From   uint64
	Orders bft.Batch
}

// Checkpoint is the state after a decided chain.
type Checkpoint struct {
	Mark  Mark
	State smr.Snapshot
}

func messages() wire.Table {
	return wire.NewTable(append(smr.Messages(), &Input{}, &Echo{}, &Forward{}, &Status{}, &Catchup{}, &Checkpoint{})...)
}
