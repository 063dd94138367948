package raft

import (
	"time"

	"github.com/adochaos/adochaos/internal/protocols/membership"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/settings"
)

// options are the same on every node, for the whole run.
type options struct {
	members       node.Set
	scheme        membership.Scheme
	timeout       time.Duration
	batch         int
	snapshotEvery index
}

// Options lists Raft's settings.
func Options() []settings.Option {
	var schemes []string
	for _, s := range membership.Schemes() {
		schemes = append(schemes, string(s.Name()))
	}
	return []settings.Option{
		node.TimeoutOption(),
		{
			Name: "reconfig", Default: schemes[0], Help: "how the membership changes: single, joint, primary-backup or dynamic-quorum",
			Check: settings.OneOf(schemes...),
		},
		{
			Name: "batch", Default: "64", Help: "the most entries in one message",
			Check: settings.IntBetween(1, 10_000), Draws: []string{"1", "1", "2", "8", "64"},
		},
		{
			Name: "snapshot-every", Default: "256", Help: "the entries applied between two snapshots",
			Check: settings.IntBetween(1, 1_000_000), Draws: []string{"2", "8", "32", "256", "256"},
		},
	}
}

// Bugs lists Raft's planted bugs.
func Bugs() []node.Bug { return bugs().List() }

// New returns Raft as spec describes it. Its settings and bug must be among
// Options and Bugs.
func New(spec node.Spec) (node.Protocol, error) {
	opts := options{
		members: spec.Members, scheme: membership.Named(spec.Settings["reconfig"]), timeout: spec.Timeout(),
		batch: spec.Settings.Int("batch"), snapshotEvery: index(spec.Settings.Int("snapshot-every")),
	}
	return node.Protocol{
		Messages: wire.NewTable(append(smr.Messages(), &voteRequest{}, &voteReply{}, &appendRequest{}, &appendReply{},
			&snapshotRequest{}, &heartbeat{}, &heartbeatReply{}, &timeoutNow{})...),
		// A bug may keep state, so each node gets rules of its own.
		Boot: func(env node.Env) node.Node { return boot(env, opts, bugs().Plant(spec.Bug, soundRules())) },
	}, nil
}
