// Package jolteon is GenJolteon, from chapter 6 of Honoré's "The Atomic Distributed
// Object Model": the Jolteon of Gelashvili and others, with its quorums left open. It
// needs one certificate fewer than HotStuff, and no lock, because a leader must prove
// that its parent is the right one. Either that was certified in the view just before,
// or the view timed out, and the parent is as high as any that a super quorum of
// timeouts names. Whoever helped to commit a block names it, or a later one, from then on.
//
// The first phase needs only a method quorum, which keeps a leader to one block a view.
// Where nobody lies the leader alone is one, and what is left is Paxos.
//
// In ADoB, the first certificate is an MCache, the second a CCache and a timeout
// certificate a TCache. This file holds the rules that safety rests on; package blocks
// carries them out.
package jolteon

import (
	"github.com/adochaos/adochaos/internal/protocols/blocks"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// The phases, by ADoB's names for them.
const (
	invoke = blocks.First + iota
	push
)

// twoPhase is the protocol of section 6.5. With leaderAlone, isMQuorum is that of
// the benign column of Figure 6.15.
func twoPhase(c *blocks.Committee, leaderAlone bool) blocks.Rules {
	return blocks.Rules{
		Last: push, Accepts: canInvoke(push), Locks: never,
		Certifies: func(phase blocks.Phase, view blocks.View, signers node.Set) bool {
			if phase == invoke && leaderAlone {
				return signers.Has(c.Leader(view))
			}
			return c.IsSuperQuorum(signers)
		},
		Commits: func(phase blocks.Phase, c blocks.Chain) blocks.Ref {
			if phase != push {
				return blocks.Ref{}
			}
			return c.Block
		},
	}
}

// pipelined lets the votes for a block also push its parent, so they must always be
// those of a super quorum.
func pipelined(c *blocks.Committee) blocks.Rules {
	return blocks.Rules{
		Last: invoke, Accepts: canInvoke(invoke), Locks: never, Commits: twoChain,
		Certifies: func(_ blocks.Phase, _ blocks.View, signers node.Set) bool { return c.IsSuperQuorum(signers) },
	}
}

// canInvoke holds if the proposal builds on the way in which the view before it ended.
func canInvoke(last blocks.Phase) func(*blocks.Proposal, blocks.Ref) bool {
	return func(p *blocks.Proposal, _ blocks.Ref) bool {
		return p.Justify.Next(last) == p.Block.View || p.TC != nil && p.Justify.View >= p.TC.High()
	}
}

// twoChain commits a block whose child was certified in the very next view.
func twoChain(_ blocks.Phase, c blocks.Chain) blocks.Ref {
	if c.Block.View != c.Parent.View+1 {
		return blocks.Ref{}
	}
	return c.Parent
}

func never(blocks.Phase, blocks.Chain) blocks.Ref { return blocks.Ref{} }
