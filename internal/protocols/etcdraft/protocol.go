package etcdraft

import (
	"time"

	"github.com/adochaos/adochaos/internal/history"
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
	messageBytes  uint64
	snapshotEvery uint64
	preVote       bool
}

// Options lists the node's settings.
func Options() []settings.Option {
	return []settings.Option{
		node.TimeoutOption(),
		{
			Name: "reconfig", Default: string(history.Single), Help: "how the membership changes: single or joint",
			Check: settings.OneOf(string(history.Single), string(history.Joint)),
		},
		{
			Name: "pre-vote", Default: "on", Help: "the library's PreVote: on or off",
			Check: settings.OneOf("on", "off"), Draws: []string{"on", "on", "off"},
		},
		{
			Name: "message-bytes", Default: "4096", Help: "the library's MaxSizePerMsg; 1 sends one entry at a time",
			Check: settings.IntBetween(1, 1<<20), Draws: []string{"1", "64", "4096"},
		},
		{
			Name: "snapshot-every", Default: "256", Help: "the entries applied between two snapshots",
			Check: settings.IntBetween(1, 1_000_000), Draws: []string{"2", "8", "32", "256", "256"},
		},
	}
}

// New returns the node as spec describes it. Its settings must be among Options.
func New(spec node.Spec) (node.Protocol, error) {
	opts := options{
		members: spec.Members, scheme: membership.Named(spec.Settings["reconfig"]), timeout: spec.Timeout(),
		preVote:      spec.Settings["pre-vote"] == "on",
		messageBytes: uint64(spec.Settings.Int("message-bytes")), snapshotEvery: uint64(spec.Settings.Int("snapshot-every")),
	}
	return node.Protocol{
		Messages: wire.NewTable(append(smr.Messages(), &envelope{})...),
		Boot:     func(env node.Env) node.Node { return boot(env, opts) },
	}, nil
}
