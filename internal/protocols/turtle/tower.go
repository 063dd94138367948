package turtle

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Number names a turtle of the stack. It counts from 1, and turtle 0 has the empty output.
type Number uint64

// Place is one step of one turtle. Steps count from 0.
type Place struct {
	Turtle Number
	Step   uint8
}

// Tower is the endless sequence of turtles that all nodes of a cluster go through.
type Tower struct {
	members node.Set
	// turtles take turns.
	turtles   []Turtle
	byzantine bool
	rules     rules
}

func (t *Tower) at(n Number) *Turtle { return &t.turtles[(n-1)%Number(len(t.turtles))] }

// Quorums returns those of a turtle.
func (t *Tower) Quorums(n Number) Quorums {
	nodes := t.members.Len()
	return Quorums{nodes, t.rules.quorum(nodes, t.at(n).faults(nodes))}
}

// last returns the step that gives a turtle's output.
func (t *Tower) last(n Number) Place {
	if n == 0 {
		return Place{}
	}
	return Place{n, uint8(len(t.at(n).Steps) - 1)}
}

// Before returns the step on whose outcome the chains of p rest.
func (t *Tower) Before(p Place) Place {
	if p.Step == 0 {
		return t.last(p.Turtle - 1)
	}
	return Place{p.Turtle, p.Step - 1}
}

// Counted is a note, with what its chain holds beyond some base.
type Counted struct {
	Note
	Rest bft.Batch
}

// Conclude returns what the notes of a quorum come to. They must be of one step, and
// counted from the same base.
func (t *Tower) Conclude(base Mark, quorum []Counted) *Outcome {
	chains := make([]bft.Batch, len(quorum))
	for i := range quorum {
		chains[i] = quorum[i].Rest
	}
	p, d := quorum[0].Place, meet(chains)
	u, _ := t.apply(p, chains)
	o := &Outcome{Place: p, D: base.After(d), U: slices.Clip(u[len(d):])}
	if !t.byzantine {
		return o
	}
	o.Evidence = make([]Exhibit, len(quorum))
	for i := range quorum {
		o.Evidence[i] = Exhibit{quorum[i].Seal, chains[i][len(d):]}
		if o.needsBasis() && len(chains[i]) == len(u) {
			o.Basis = quorum[i].Grounds
		}
	}
	return o
}

func (t *Tower) apply(p Place, chains []bft.Batch) (u bft.Batch, ok bool) {
	return t.at(p.Turtle).Steps[p.Step](t.Quorums(p.Turtle), chains)
}
