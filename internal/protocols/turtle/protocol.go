package turtle

import (
	"fmt"
	"time"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
)

// Stack describes a protocol: its turtles, which take turns, and its fault model.
type Stack struct {
	Turtles []Turtle
	// Byzantine says that nodes sign what they send, and show evidence for it.
	Byzantine bool
	Planted   node.Mistakes[rules]
}

// options are the same on every node, for the whole run.
type options struct {
	timeout       time.Duration
	leader        bool
	batch         int
	snapshotEvery uint64
	// liars is how many nodes may be Byzantine.
	liars int
}

// Options lists the settings of every Stack.
func Options() []settings.Option {
	timeout := node.TimeoutOption()
	timeout.Help = "four times the least that a node waits for the leader, or before it asks for what it lacks"
	return []settings.Option{
		timeout,
		{
			Name: "leader", Default: "true", Help: "whether nodes wait for the input of a rotating leader, and take it for their own",
			Check: settings.OneOf("true", "false"), Draws: []string{"true", "true", "false"},
		},
		{
			Name: "batch", Default: "64", Help: "the most undecided commands that a node extends a chain to",
			Check: settings.IntBetween(1, maxTail), Draws: []string{"1", "2", "64", "64", "64"},
		},
		{
			Name: "snapshot-every", Default: "64", Help: "the commands between two checkpoints",
			Check: settings.IntBetween(1, 4096), Draws: []string{"1", "4", "16", "64"},
		},
	}
}

// Bugs lists the stack's planted bugs.
func (s Stack) Bugs() []node.Bug { return s.Planted.List() }

// strictest returns the turtle that withstands the fewest faults.
func (s Stack) strictest() Turtle {
	strictest := s.Turtles[0]
	for _, t := range s.Turtles {
		if t.Intersection > strictest.Intersection {
			strictest = t
		}
	}
	return strictest
}

// Faults returns how many of the members may fail.
func (s Stack) Faults(members node.Set) int { return s.strictest().faults(members.Len()) }

// Tower returns the stack as the nodes of a run have it.
func (s Stack) Tower(spec node.Spec) *Tower {
	return &Tower{members: spec.Members, turtles: s.Turtles, byzantine: s.Byzantine, rules: s.Planted.Plant(spec.Bug, soundRules())}
}

// New returns the protocol as spec describes it. Its settings and bug must be among
// Options and Bugs.
func (s Stack) New(spec node.Spec) (node.Protocol, error) {
	if k := s.strictest().Intersection; s.Faults(spec.Members) < 1 {
		return node.Protocol{}, fmt.Errorf("%s needs any %d quorums to share a node, which takes more than %df nodes for f faulty ones: so at least %d, not %d",
			spec.System, k, k, k+1, spec.Members.Len())
	}
	tower, opts := s.Tower(spec), options{
		timeout: spec.Timeout(), leader: spec.Settings["leader"] == "true",
		batch: spec.Settings.Int("batch"), snapshotEvery: uint64(spec.Settings.Int("snapshot-every")),
	}
	if s.Byzantine {
		opts.liars = s.Faults(spec.Members)
	}
	return node.Protocol{Messages: messages(), Boot: func(env node.Env) node.Node { return boot(env, tower, opts) }}, nil
}
