package model

import (
	"errors"

	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
	"github.com/adochaos/adochaos/internal/history"
)

// An Action proposes A, which is nil for a read, and learns B.
const (
	consensusRead uint8 = iota
	consensusPropose
)

// consensus is a register that is written once. Its state is the decision, or nil.
type consensus struct{ values }

func newConsensus(history.Value) Object { return &consensus{} }

func (*consensus) Start() search.State { return nilID }

func (c *consensus) Parse(call Call) (search.Action, search.Traits, error) {
	if call.F == history.Read {
		return search.Action{Kind: consensusRead, B: c.id(call.Out)}, observer, nil
	}
	a := search.Action{Kind: consensusPropose, A: c.id(call.In), B: c.id(call.Out)}
	switch {
	case a.A == nilID:
		return a, 0, errors.New("propose takes a value other than nil")
	case !call.OK:
		// It matters only if it won.
		a.B = a.A
	case a.B == nilID:
		return a, 0, errors.New("a propose that is ok returns the decision, not nil")
	case a.A != a.B:
		return a, observer, nil
	}
	return a, 0, nil
}

func wins(a search.Action) bool { return a.Kind == consensusPropose && a.A == a.B }

func (*consensus) Step(s search.State, a search.Action) (search.State, bool) {
	return search.State(a.B), s == search.State(a.B) || s == search.Any || s == nilID && wins(a)
}

func (c *consensus) Describe(a search.Action, sure bool) string {
	switch {
	case a.Kind == consensusRead:
		return "read " + c.name(a.B)
	case sure:
		return "proposed " + c.name(a.A) + " and learned " + c.name(a.B)
	}
	return "tried to propose " + c.name(a.A)
}

func (c *consensus) DescribeState(s search.State) string { return c.name(int32(s)) }

// Judge needs only one moment: after the winner's call and the call of every
// read of nil, and before the first return of the decision.
func (c *consensus) Judge(e Evidence) (*Violation, bool) {
	var first, winner *search.Op
	for _, i := range byReturn(e.Ops) {
		switch o := &e.Ops[i]; {
		case first == nil && o.B != nilID:
			first = o
			for j := len(e.Ops) - 1; j >= 0; j-- {
				if w := &e.Ops[j]; wins(w.Action) && w.A == o.B && w.Call < o.Ret {
					winner = w
				}
			}
			if winner == nil {
				return e.phantom(*o, c.name(o.B), "propose", func(w search.Op) bool { return w.A == o.B }), false
			}
		case first == nil:
		case o.B == nilID && o.Call > first.Ret:
			return violation(StaleRead, []search.Op{*o, *first}, "%s, but %s was decided before that read began: %s.",
				e.Cite(*o), c.name(first.B), e.Cite(*first)), false
		case o.B != nilID && o.B != first.B:
			return violation(Disagreement, []search.Op{*o, *first}, "%s, but %s. Only one value can be decided.", e.Cite(*o), e.Cite(*first)), false
		}
	}
	return nil, true
}

// Project keeps the witness and the first proposal of each value that it names.
func (c *consensus) Project(ops, witness []search.Op) (search.Problem, bool) {
	wanted := map[int32]bool{}
	for _, o := range witness {
		wanted[o.B] = true
	}
	return search.Problem{Machine: c, Start: nilID, Ops: keep(ops, witness, func(o search.Op) bool {
		first := wins(o.Action) && wanted[o.A]
		if first {
			wanted[o.A] = false
		}
		return first
	})}, true
}
