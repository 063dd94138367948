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
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/settings"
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

// Variant is one protocol of the family.
type Variant struct {
	Committee *Committee
	Rules     Rules
	// Config describes its quorums in the trace.
	Config *history.Config
}

// Options lists the settings that every Variant has.
func Options() []settings.Option {
	return []settings.Option{
		node.TimeoutOption(),
		{
			Name: "batch", Default: "64", Help: "the most commands in one block",
			Check: settings.IntBetween(1, 256), Draws: []string{"2", "8", "64", "64"},
		},
		{
			Name: "checkpoint-every", Default: "64", Help: "the blocks executed between two checkpoints",
			Check: settings.IntBetween(1, 10_000), Draws: []string{"2", "8", "64", "64"},
		},
	}
}

// options are the same on every node, for the whole run.
type options struct {
	timeout         time.Duration
	batch           int
	checkpointEvery uint64
}

// Protocol returns the variant with the spec's values of Options, and with its bug.
func (v Variant) Protocol(spec node.Spec, bugs node.Mistakes[Rules]) node.Protocol {
	v.Rules = bugs.Plant(spec.Bug, v.Rules)
	opts := options{
		timeout: spec.Timeout(), batch: spec.Settings.Int("batch"), checkpointEvery: uint64(spec.Settings.Int("checkpoint-every")),
	}
	return node.Protocol{
		Messages: wire.NewTable(append(smr.Messages(),
			&Proposal{}, &Vote{}, &News{}, &Timeout{}, &Fetch{}, &Branch{}, &Attestation{}, &Snapshot{})...),
		Boot: func(env node.Env) node.Node { return boot(env, v, opts) },
	}
}
