// Package blocks is all that HotStuff and Jolteon have in common. Time is cut into
// views, whose leaders take turns. A leader proposes one block of commands on top of
// the highest certified one, and gathers votes for it in one or more phases. The votes
// of a phase make a certificate, and the last certificate ends the view. If that takes
// too long the replicas give up, and a quorum of their timeouts ends the view instead.
//
// A protocol adds its Rules: which proposal may get a vote, and what a certificate
// locks and commits. This package carries them out, and keeps the tree of blocks,
// the pacemaker, the log, checkpoints and catching up.
//
// One habit keeps every block within reach: a replica acts on a certificate only once it
// holds the block and its ancestors. So whoever names a block can be asked for it.
package blocks

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// View counts from 1. View 0 is that of the genesis block.
type View uint64

func (v View) round() history.Round { return history.NewRound(uint64(v)) }

// Phase counts the rounds of votes within a view.
type Phase uint8

// First is the phase that votes on the proposal. Each later one votes on the
// certificate of the phase before.
const First Phase = 1

// Chain is a block with its two nearest ancestors, both of which are certified.
type Chain struct{ Block, Parent, Grandparent Ref }

// Rules are the decisions that safety rests on. None has a side effect. The zero Ref
// is the genesis block, so to lock or commit it changes nothing.
type Rules struct {
	// Last is the phase whose certificate ends a view.
	Last Phase
	// Certifies says whether the votes of signers in a phase make a certificate.
	Certifies func(phase Phase, view View, signers node.Set) bool
	// Accepts says whether a replica with that lock may vote for a proposal of its
	// present view. The proposal's certificates have been verified.
	Accepts func(p *Proposal, lock Ref) bool
	// Locks and Commits return what follows from a certificate of a phase for c.Block.
	Locks, Commits func(phase Phase, c Chain) Ref
}
