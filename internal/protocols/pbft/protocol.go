package pbft

import (
	"time"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/settings"
)

// options are the same on every node, for the whole run.
type options struct {
	members         node.Set
	timeout         time.Duration
	batch           int
	checkpointEvery Slot
}

// pipeline is how many slots a primary has under way. Orders that come meanwhile
// gather into batches.
const pipeline = 4

// reach is how far a primary proposes beyond its stable checkpoint.
func (o options) reach() Slot { return o.checkpointEvery + pipeline }

// window is how far a replica takes part beyond its own, which may be older.
func (o options) window() Slot { return 2 * o.reach() }

// Options lists PBFT's settings.
func Options() []settings.Option {
	return []settings.Option{
		node.TimeoutOption(),
		{
			Name: "batch", Default: "64", Help: "the most commands in one slot",
			Check: settings.IntBetween(1, bft.MaxBatch), Draws: []string{"1", "2", "64", "64"},
		},
		{
			Name: "checkpoint-every", Default: "16", Help: "the slots between two checkpoints",
			Check: settings.IntBetween(1, 128), Draws: []string{"1", "4", "16", "16"},
		},
	}
}

// Bugs lists PBFT's planted bugs.
func Bugs() []node.Bug { return bugs().List() }

func rulesOf(spec node.Spec) rules { return bugs().Plant(spec.Bug, soundRules()) }

// Convinces returns the rule by which a client believes replicas that agree.
func Convinces(spec node.Spec) func(agreeing node.Set) bool {
	rule := rulesOf(spec).convinces
	return func(agreeing node.Set) bool { return rule(spec.Members, agreeing) }
}

// New returns PBFT as spec describes it. Its settings and bug must be among Options
// and Bugs.
func New(spec node.Spec) (node.Protocol, error) {
	opts, rules := options{
		members: spec.Members, timeout: spec.Timeout(),
		batch: spec.Settings.Int("batch"), checkpointEvery: Slot(spec.Settings.Int("checkpoint-every")),
	}, rulesOf(spec)
	return node.Protocol{
		Messages: wire.NewTable(append(smr.Messages(), &PrePrepare{}, &Prepare{}, &Commit{}, &bft.Checkpoint{},
			&ViewChange{}, &NewView{}, &Status{}, &Decision{}, &bft.Transfer{}, &Relay{})...),
		Boot: func(env node.Env) node.Node { return boot(env, opts, rules) },
	}, bft.CheckSize(spec)
}
