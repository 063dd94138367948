package replica

import (
	"fmt"
	"time"

	"github.com/adochaos/adochaos/internal/protocols/master"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/settings"
)

// options are the same on every node, for the whole run.
type options struct {
	master        master.Options
	timeout       time.Duration
	snapshotEvery Index
}

// Options lists the settings that New reads.
func Options() []settings.Option {
	return []settings.Option{
		node.TimeoutOption(),
		{
			Name: "masters", Default: "3", Help: "how many of the first nodes also hold the replicated master",
			Check: settings.IntBetween(1, int(node.MaxID)), Draws: []string{"3", "3", "3", "5"},
		},
		{
			Name: "snapshot-every", Default: "256", Help: "the entries applied between two snapshots",
			Check: settings.IntBetween(1, 1_000_000), Draws: []string{"2", "8", "32", "256", "256"},
		},
	}
}

// New returns the protocol with the given quorums and rules, as spec describes it.
func New(spec node.Spec, scheme master.Scheme, rules Rules) (node.Protocol, error) {
	masters := spec.Settings.Int("masters")
	if n := spec.Members.Len(); n < masters {
		return node.Protocol{}, fmt.Errorf(
			"the master runs on the cluster's own nodes, so masters=%d needs at least %d of them, not %d: add nodes or lower masters", masters, masters, n)
	}
	opts := options{
		master:  master.Options{Members: spec.Members, Timeout: spec.Timeout(), Scheme: scheme},
		timeout: spec.Timeout(), snapshotEvery: Index(spec.Settings.Int("snapshot-every")),
	}
	for i := range masters {
		opts.master.Masters = opts.master.Masters.With(spec.Members.Nth(i))
	}
	messages := append(smr.Messages(), &join{}, &joined{}, &update{}, &receipt{}, &probe{}, &probeReply{})
	return node.Protocol{
		Messages: wire.NewTable(append(messages, master.Messages()...)...),
		Boot:     func(env node.Env) node.Node { return boot(env, opts, &rules) },
	}, nil
}
