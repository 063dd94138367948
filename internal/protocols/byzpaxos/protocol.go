// Package byzpaxos is the algorithms PCon and BPCon of Lamport's "Byzantizing Paxos
// by Refinement", with an instance for each slot of a log.
//
// PCon is Paxos with the leader's message split in two: 1c says that a value is safe
// at a ballot, and 2a asks for votes on it. BPCon has honest acceptors act out PCon
// among liars, the leader perhaps one of them. An acceptor believes a 1c only if the 1b
// messages that it knows of bear it out. It then tells the others so (2av), once in a
// ballot, and a quorum of 2av messages stands for the 2a that no leader is trusted with.
//
// rules.go holds all in which the two differ, and proof.go the ways in which a 1b
// message becomes known.
package byzpaxos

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
	checkpointEvery Slot
}

const (
	// pipeline is how far beyond what it has executed a leader proposes new values.
	pipeline = 4
	// slack is how much further than a leader an acceptor goes, since its checkpoint
	// may become stable a little later.
	slack = 8
)

// reach is how far beyond its checkpoint a leader proposes new values.
func (o options) reach() Slot { return 2 * o.checkpointEvery }

// window is how many slots beyond its checkpoint a node keeps.
func (o options) window() Slot { return o.reach() + slack }

// Leader returns the member that leads a ballot.
func Leader(members node.Set, b Ballot) node.ID { return members.Turn(uint64(b)) }

// OneHonest returns the test of whether a client of BPCon may believe some nodes.
func OneHonest(members node.Set) func(node.Set) bool {
	return func(s node.Set) bool { return s.Len() > bft.Faults(members) }
}

// PConOptions lists PCon's settings.
func PConOptions() []settings.Option {
	return []settings.Option{
		node.TimeoutOption(),
		{
			Name: "checkpoint-every", Default: "16", Help: "the slots between two checkpoints",
			Check: settings.IntBetween(1, 256), Draws: []string{"1", "2", "4", "16", "16", "32"},
		},
	}
}

// BPConOptions lists BPCon's settings.
func BPConOptions() []settings.Option {
	return append(PConOptions(), settings.Option{
		Name: "proof", Default: "signatures", Help: "how acceptors learn that a 1b message was sent: signatures or relay",
		Check: settings.OneOf("signatures", "relay"), Draws: []string{"signatures", "relay"},
	})
}

// BPConBugs lists BPCon's planted bugs.
func BPConBugs() []node.Bug { return bugs().List() }

// PCon returns PCon as spec describes it. Its settings must be among PConOptions.
func PCon(spec node.Spec) (node.Protocol, error) { return protocol(spec, pconRules(spec.Members)), nil }

// BPCon returns BPCon as spec describes it. Its settings and bug must be among
// BPConOptions and BPConBugs.
func BPCon(spec node.Spec) (node.Protocol, error) {
	if err := bft.CheckSize(spec); err != nil {
		return node.Protocol{}, err
	}
	var how proof = signatures{}
	if spec.Settings["proof"] == "relay" {
		how = relay{}
	}
	x := bpconRules(spec.Members, how)
	// The steps of BPCon look their rules up in x, so the bug must go there.
	*x = bugs().Plant(spec.Bug, *x)
	return protocol(spec, x), nil
}

func protocol(spec node.Spec, x *rules) node.Protocol {
	opts := options{members: spec.Members, timeout: spec.Timeout(), checkpointEvery: Slot(spec.Settings.Int("checkpoint-every"))}
	return node.Protocol{
		Messages: wire.NewTable(append(smr.Messages(), &OneA{}, &OneB{}, &OneC{}, &TwoAV{}, &TwoB{}, &bft.Checkpoint{}, &bft.Transfer{}, &Status{})...),
		Boot:     func(env node.Env) node.Node { return boot(env, opts, x) },
	}
}
