package blocks

import (
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/settings"
)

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
