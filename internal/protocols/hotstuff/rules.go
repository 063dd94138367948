// Package hotstuff is HotStuff, from Yin, Malkhi, Reiter, Gueta and Abraham, as section 5
// and appendix B of "Quorum Tree Abstractions of Consensus Protocols" give it. A block
// needs three certificates. The first shows that it is the only one of its view. The
// second locks those who see it: they vote against the block only for a proposal whose
// parent was certified later still. The third shows that a quorum is locked, so that no
// such parent can come about, and commits the block.
//
// Chained HotStuff has one phase a view, and lets the certificates of a block's child
// and grandchild serve as its second and third.
//
// In the QTree, a block is added by its first certificate and committed by its third.
// This file holds the rules that safety rests on; package blocks carries them out.
package hotstuff

import (
	"github.com/adochaos/adochaos/internal/protocols/blocks"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// The phases that vote. The fourth, decide, only spreads the last certificate.
const (
	prepare = blocks.First + iota
	preCommit
	commit
)

func basic(c *blocks.Committee) blocks.Rules {
	return blocks.Rules{
		Last: commit, Certifies: byQuorum(c), Accepts: safeNode,
		Locks:   func(phase blocks.Phase, c blocks.Chain) blocks.Ref { return from(preCommit, phase, c.Block) },
		Commits: func(phase blocks.Phase, c blocks.Chain) blocks.Ref { return from(commit, phase, c.Block) },
	}
}

func chained(c *blocks.Committee) blocks.Rules {
	return blocks.Rules{Last: prepare, Certifies: byQuorum(c), Accepts: safeNode, Locks: twoChain, Commits: threeChain}
}

// byQuorum asks more than two thirds of the replicas in every phase.
func byQuorum(c *blocks.Committee) func(blocks.Phase, blocks.View, node.Set) bool {
	return func(_ blocks.Phase, _ blocks.View, signers node.Set) bool { return c.IsSuperQuorum(signers) }
}

// safeNode is the condition of JOIN. The proposal extends the locked block, or its
// parent is from a later view, which shows that a quorum was not locked. A view has
// one certified block, so a parent that is not later extends the lock only by being it.
func safeNode(p *blocks.Proposal, lock blocks.Ref) bool {
	return p.Block.Parent == lock || p.Block.Parent.View > lock.View
}

// from returns the block once its phase has reached least.
func from(least, phase blocks.Phase, block blocks.Ref) blocks.Ref {
	if phase < least {
		return blocks.Ref{}
	}
	return block
}

// twoChain locks a block that has a certified child.
func twoChain(_ blocks.Phase, c blocks.Chain) blocks.Ref { return c.Parent }

// threeChain commits a block that has a certified grandchild, if no view lies between
// them. One that did may have certified a rival, which is later than the lock and frees it.
func threeChain(_ blocks.Phase, c blocks.Chain) blocks.Ref {
	if c.Block.View != c.Grandparent.View+2 {
		return blocks.Ref{}
	}
	return c.Grandparent
}
