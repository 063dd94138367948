// Package turtle is state machine replication after Neamtu, Ni and van Renesse, "Trees
// and Turtles". Nodes agree on whole chains of commands, and not slot by slot. A turtle
// is one short bout of that: each node puts a chain in, and gets two out. It may decide
// d, and whatever any node decides is a prefix of its u. So it is safe to go on to the
// next turtle with any extension of u, and turtles of any kind can be stacked for ever.
//
// This file has the turtles, stack.go stacks them, leader.go adds a leader, and
// evidence.go is what changes when nodes may lie. The rest is what the paper leaves out.
package turtle

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/bft"
)

// Turtle is one kind of tree turtle.
type Turtle struct {
	// Intersection is how many quorums must always have a node in common.
	Intersection int
	// In each step a node sends a chain to all and waits for those of a quorum, whose
	// longest common prefix is d. It sends its input first, and then the d of the step
	// before. The last step gives the output.
	Steps []Step
}

// Step returns the u of a quorum's chains, and false if they cannot all be honest.
// After a turtle's first step, u must be d or one of the chains.
type Step func(q Quorums, chains []bft.Batch) (u bft.Batch, ok bool)

// Quorums are all the sets of Size among Nodes (appendix A).
type Quorums struct{ Nodes, Size int }

// overlap returns the fewest nodes that k quorums have in common.
func (q Quorums) overlap(k int) int { return q.Nodes - k*(q.Nodes-q.Size) }

// OneStep is section 7.1. Its u is the longest chain that some other quorum may have
// decided, and so a prefix of all the chains in which that quorum meets this one.
func OneStep() Turtle { return Turtle{3, []Step{sharedBy(2)}} }

// BFTOneStep is section 9.4, where only the honest nodes of that meeting count. They are
// a third quorum (lemma 9.6).
func BFTOneStep() Turtle { return Turtle{5, []Step{sharedBy(3)}} }

// LowerBound is section 7.2. Its first step leaves each node a chain x, and all of
// those agree. Of a quorum's, the shortest is d and the longest is u.
func LowerBound() Turtle { return Turtle{2, []Step{onlyD, longest}} }

// BFTLowerBound is section 9.5.
func BFTLowerBound() Turtle { return Turtle{3, LowerBound().Steps} }

func sharedBy(quorums int) Step {
	return func(q Quorums, chains []bft.Batch) (bft.Batch, bool) {
		return longestShared(chains, q.overlap(quorums)), true
	}
}

func onlyD(_ Quorums, chains []bft.Batch) (bft.Batch, bool) { return meet(chains), true }

func longest(_ Quorums, chains []bft.Batch) (bft.Batch, bool) {
	u := longestShared(chains, 1)
	return u, !slices.ContainsFunc(chains, func(x bft.Batch) bool { return !isPrefix(x, u) })
}

// faults returns f, the most nodes that may fail: n > k·f.
func (t Turtle) faults(nodes int) int { return (nodes - 1) / t.Intersection }

// rules are those that a planted bug may replace.
type rules struct {
	quorum func(nodes, faults int) int
	// kept is what the next input must hold beyond an output's d (section 6).
	kept func(output *Outcome) bft.Batch
	// proven says whether an outcome's evidence bears it out (section 9.2).
	proven func(*skeptic, *Outcome) bool
}

func soundRules() rules {
	return rules{
		quorum: func(nodes, faults int) int { return nodes - faults },
		kept:   func(output *Outcome) bft.Batch { return output.U },
		proven: (*skeptic).recompute,
	}
}
