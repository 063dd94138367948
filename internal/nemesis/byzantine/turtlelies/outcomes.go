package turtlelies

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/turtle"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// step has each node's note of one step.
type step struct {
	place turtle.Place
	notes [node.MaxID + 1]*turtle.Note
}

func (f *forger) slot(p turtle.Place) *step {
	return &f.heard[(2*uint64(p.Turtle)+uint64(p.Step))%uint64(len(f.heard))]
}

func (f *forger) remember(n *turtle.Note) {
	s := f.slot(n.Place)
	if s.place != n.Place {
		*s = step{place: n.Place}
	}
	s.notes[n.Seal.Signer] = n
}

// rebuild returns n on other grounds. This node signs another chain for the step before,
// and takes any quorum that it has heard. The evidence is true, and yet it may be of a
// shorter d or another u than any honest node has.
func (f *forger) rebuild(n *turtle.Note) wire.Message {
	p := f.tower.Before(n.Place)
	s := f.slot(p)
	own := s.notes[f.Self()]
	if s.place != p || own == nil {
		return nil
	}
	c := own.Chain
	if plot := f.Plot(uint64(p.Turtle) << 8); plot%2 == 0 {
		c.Tail = c.Tail[:plot/2%uint64(max(1, len(c.Tail)))]
	} else {
		// In a later step this makes a u that nobody proposed, which must not pass.
		c.Tail = slices.Concat(c.Tail, f.signed)
	}
	quorum := []turtle.Counted{{Note: *turtle.AsNote(f.note(p, c, own.Grounds)), Rest: c.Tail}}
	for size, left := f.tower.Quorums(p.Turtle).Size, f.Spec.Members.Without(f.Self()); len(quorum) < size; {
		id := left.Pick(f.Rand())
		if id == 0 {
			return nil
		}
		if left = left.Without(id); s.notes[id] == nil {
			continue
		}
		if rest, ok := s.notes[id].Chain.Beyond(own.Chain); ok {
			quorum = append(quorum, turtle.Counted{Note: *s.notes[id], Rest: rest})
		}
	}
	o := f.tower.Conclude(c.Base, quorum)
	if n.Step > 0 {
		return f.note(n.Place, turtle.Chain{Base: c.Base, Tail: c.Tail[:o.D.Length-c.Base.Length]}, o)
	}
	fresh := n.Chain.Tail[min(len(n.Grounds.U), len(n.Chain.Tail)):]
	return f.note(n.Place, turtle.Chain{Base: o.D, Tail: slices.Concat(o.U, fresh)}, o)
}
