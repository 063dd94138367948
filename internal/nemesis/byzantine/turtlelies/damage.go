package turtlelies

import (
	"slices"

	"github.com/adochaos/adochaos/internal/nemesis/byzantine"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/turtle"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// staleParent gives an input that forgets u, or the turtles since an old output.
func (f *forger) staleParent(n *turtle.Note) wire.Message {
	if n.Step > 0 || f.past == nil {
		return nil
	}
	fresh := n.Chain.Tail[min(len(n.Grounds.U), len(n.Chain.Tail)):]
	if len(n.Grounds.U) > 0 {
		return f.note(n.Place, turtle.Chain{Base: n.Chain.Base, Tail: fresh}, n.Grounds)
	}
	old := *f.past
	old.Place = n.Grounds.Place
	return f.note(n.Place, turtle.Chain{Base: old.D, Tail: slices.Concat(old.U, fresh)}, &old)
}

// shift changes one number or command, and signs the result where this node can.
func (f *forger) shift(m wire.Message) wire.Message {
	switch m := m.(type) {
	case *turtle.Input, *turtle.Echo:
		n := turtle.AsNote(m)
		if len(n.Chain.Tail) > 0 && f.Rand().IntN(2) == 0 {
			return f.note(n.Place, turtle.Chain{Base: n.Chain.Base, Tail: byzantine.Tamper(n.Chain.Tail, len(n.Chain.Tail)-1)}, n.Grounds)
		}
		p, grounds := n.Place, *n.Grounds
		p.Turtle = byzantine.Nudge(f.Agent, p.Turtle)
		grounds.Turtle += p.Turtle - n.Turtle
		return f.note(p, n.Chain, &grounds)
	case *turtle.Status:
		return &turtle.Status{Turtle: byzantine.Nudge(f.Agent, m.Turtle), Decided: byzantine.Nudge(f.Agent, m.Decided)}
	case *turtle.Catchup:
		return &turtle.Catchup{Output: m.Output, From: m.From, Orders: byzantine.Tamper(m.Orders, len(m.Orders)-1)}
	case *turtle.Checkpoint:
		return &turtle.Checkpoint{Mark: m.Mark, State: smr.NewMachine().Snapshot()}
	}
	return nil
}

// badCertificate claims that a step came to another chain, so that a node which believed
// it would be seen to go wrong.
func (f *forger) badCertificate(m wire.Message) wire.Message {
	switch m := m.(type) {
	case *turtle.Input:
		d := turtle.Chain{Base: m.Chain.Base, Tail: f.rival(m.Turtle, m.Chain.Tail)}
		return &turtle.Catchup{Output: f.invent(f.tower.Before(turtle.Place{Turtle: m.Turtle + 1}), d), From: d.Base.Length, Orders: d.Tail}
	case *turtle.Echo:
		x := turtle.Chain{Base: m.Chain.Base, Tail: f.rival(m.Turtle, m.Chain.Tail)}
		return f.note(m.Place, x, f.invent(m.Grounds.Place, x))
	case *turtle.Catchup:
		if m.Output.D.Length > m.From {
			return &turtle.Checkpoint{Mark: m.Output.D, State: smr.NewMachine().Snapshot()}
		}
	}
	return nil
}

// invent returns an outcome whose evidence is short, has forged seals or names this node
// again and again.
func (f *forger) invent(p turtle.Place, d turtle.Chain) *turtle.Outcome {
	seals := f.SpoilFor(f.tower.Quorums(p.Turtle).Size, bft.Certificate{turtle.Sign(f.Notary, p, d)})
	o := &turtle.Outcome{Place: p, D: d.Tip()}
	for _, seal := range seals {
		o.Evidence = append(o.Evidence, turtle.Exhibit{Seal: seal})
	}
	return o
}
