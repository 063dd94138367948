// Package turtlelies tells the lies that depend on what the turtles' messages mean. Those
// in this file and in outcomes.go pass every check of an honest node, so only the
// turtles' own rules withstand them. Those in damage.go should be rejected.
package turtlelies

import (
	"slices"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/nemesis/byzantine"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/turtle"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

type forger struct {
	*byzantine.Agent
	tower *turtle.Tower
	// heard has the notes of the last few steps.
	heard [8]step
	// signed is a command that a client once signed, and past an output of long ago.
	signed bft.Batch
	past   *turtle.Outcome
}

// New returns the Forger of a stack.
func New(stack turtle.Stack) func(*byzantine.Agent) byzantine.Forger {
	return func(a *byzantine.Agent) byzantine.Forger { return &forger{Agent: a, tower: stack.Tower(a.Spec)} }
}

// Hear implements byzantine.Forger.
func (f *forger) Hear(from node.ID, m wire.Message) {
	n := turtle.AsNote(m)
	if n == nil || n.Seal.Signer != from {
		return
	}
	f.remember(n)
	if n.Step == 0 && len(n.Chain.Tail) > 0 {
		f.signed = n.Chain.Tail[:1:1]
		if f.past == nil || f.Rand().IntN(4) == 0 {
			f.past = n.Grounds
		}
	}
	// Each target is told that this node has the very chain that it has itself.
	if f.Tells(clusters.VoteAll) && f.Targets().Has(from) {
		f.Send(clusters.VoteAll, from, f.note(n.Place, n.Chain, n.Grounds))
	}
}

func (f *forger) note(p turtle.Place, c turtle.Chain, grounds *turtle.Outcome) wire.Message {
	return (&turtle.Note{Place: p, Chain: c, Grounds: grounds, Seal: turtle.Sign(f.Notary, p, c)}).Message()
}

// Twist implements byzantine.Forger.
func (f *forger) Twist(lie clusters.Lie, _ node.ID, m wire.Message) wire.Message {
	n := turtle.AsNote(m)
	switch {
	case lie == clusters.Shift:
		return f.shift(m)
	case lie == clusters.BadCertificate:
		return f.badCertificate(m)
	case n == nil:
		return nil
	case lie == clusters.StaleParent:
		return f.staleParent(n)
	case lie == clusters.Equivocate && n.Step == 0:
		kept := min(len(n.Grounds.U), len(n.Chain.Tail))
		tail := slices.Concat(n.Chain.Tail[:kept], f.rival(n.Turtle, n.Chain.Tail[kept:]))
		return f.note(n.Place, turtle.Chain{Base: n.Chain.Base, Tail: tail}, n.Grounds)
	default:
		return f.rebuild(n)
	}
}

// rival returns other commands that clients have signed, if there are any. All Byzantine
// nodes come to the same from the same.
func (f *forger) rival(n turtle.Number, orders bft.Batch) bft.Batch {
	switch plot := f.Plot(uint64(n)) % 3; {
	case len(orders) == 0:
		return f.signed
	case plot == 0:
		return orders[1:]
	case plot == 1 && len(orders) > 1:
		return slices.Concat(orders[1:], orders[:1])
	default:
		return slices.Concat(orders, orders[:1])
	}
}
