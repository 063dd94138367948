package multi

import (
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/settings"
)

// options are the same on every node, for the whole run.
type options struct {
	rules rules
	// quorums are those of the first era.
	quorums               synod.Quorums
	timeout               time.Duration
	window, snapshotEvery slot
}

// Variant is one protocol of the family.
type Variant struct {
	options []settings.Option
	bugs    node.Mistakes[rules]
	// messages are those that it adds.
	messages []wire.Message
	quorums  func(node.Spec, *rules) (synod.Quorums, error)
	wrap     func(*replica) variant
}

// Plain returns Multi-Paxos itself.
func Plain() Variant {
	return Variant{
		options: []settings.Option{
			node.TimeoutOption(),
			{
				Name: "snapshot-every", Default: "256", Help: "the slots applied between two snapshots",
				Check: settings.IntBetween(1, 10_000), Draws: []string{"2", "8", "32", "256"},
			},
			{
				Name: "window", Default: "64", Help: "the most slots that a leader has in flight",
				Check: settings.IntBetween(1, 10_000), Draws: []string{"1", "4", "64", "64"},
			},
		},
		bugs:    []bug{stalePromises()},
		quorums: func(spec node.Spec, _ *rules) (synod.Quorums, error) { return synod.Majorities(spec.Members), nil },
		wrap:    func(r *replica) variant { return r },
	}
}

// Options lists the variant's settings.
func (v Variant) Options() []settings.Option { return v.options }

// Bugs lists the variant's planted bugs.
func (v Variant) Bugs() []node.Bug { return v.bugs.List() }

// New returns the variant as spec describes it. Its settings and bug must be among
// Options and Bugs.
func (v Variant) New(spec node.Spec) (node.Protocol, error) {
	opts := options{
		rules: v.bugs.Plant(spec.Bug, soundRules()), timeout: spec.Timeout(),
		window: slot(spec.Settings.Int("window")), snapshotEvery: slot(spec.Settings.Int("snapshot-every")),
	}
	var err error
	if opts.quorums, err = v.quorums(spec, &opts.rules); err != nil {
		return node.Protocol{}, err
	}
	shared := []wire.Message{&prepare{}, &promise{}, &accept{}, &voted{}, &heartbeat{}, &alive{}, &refusal{}, &status{}, &news{}}
	return node.Protocol{
		Messages: wire.NewTable(slices.Concat(smr.Messages(), shared, v.messages)...),
		Boot: func(env node.Env) node.Node {
			r := &replica{env: env, id: env.Self(), options: opts, cells: map[slot]cell{}}
			r.variant = v.wrap(r)
			r.boot()
			return r.variant
		},
	}, nil
}
