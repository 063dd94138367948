// Package single is single-decree Paxos, as in section 4.1 of "Quorum Tree
// Abstractions of Consensus Protocols", with one instance for each key. There is no
// leader. Whichever node a client asks runs both phases, against any others that
// were asked about the same key, and only that node learns the decision. So every
// node that wants to know a decision must find it among the votes.
//
// In the QTree, each key is a tree and each proposal a node, whose round is its
// ballot and whose parent is the ballot of the vote that its value came from. The
// rules that safety rests on are package synod's.
package single

import (
	"fmt"
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wal"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/settings"
)

// vote holds a client's whole command, so that the trace shows whose value won.
type vote = synod.Vote[smr.Command]

// instance is what one node knows of one key.
type instance struct {
	key, tree string
	// Durable: no message that rests on these leaves before they are synced.
	synod.Acceptor
	last vote

	decision smr.Command
	// proposer is set while a client waits for the decision.
	proposer *proposer
}

// process is one node: an acceptor of every instance, and a proposer of some.
type process struct {
	env     node.Env
	rules   synod.Rules
	quorums synod.Quorums
	tick    time.Duration
	wal     *wal.Log[promise]

	instances map[string]*instance
	// busy lists the instances that have a proposer.
	busy []*instance
	// seen is the highest ballot of any instance. Starting above it spares refusals.
	seen synod.Ballot
}

// Options lists the settings of Paxos.
func Options() []settings.Option { return []settings.Option{node.TimeoutOption()} }

// New returns Paxos as spec describes it.
func New(spec node.Spec) (node.Protocol, error) {
	rules := bugs().Plant(spec.Bug, synod.Sound())
	return node.Protocol{
		Messages: wire.NewTable(append(smr.Messages(), &prepare{}, &promise{}, &accept{}, &voted{}, &refusal{})...),
		Boot: func(env node.Env) node.Node {
			p := &process{
				env: env, rules: rules, quorums: synod.Majorities(spec.Members), tick: spec.Timeout() / ticksPerTimeout,
				instances: map[string]*instance{},
			}
			env.Report(history.Event{Op: history.Configure, Round: history.Root(), Config: p.quorums.Describe()})
			p.wal = wal.Open(env, p.replay)
			env.Log(fmt.Sprintf("started with %d instances", len(p.instances)))
			return p
		},
	}, nil
}

func (p *process) instance(key string) *instance {
	in := p.instances[key]
	if in == nil {
		// A tree whose name is a number would be taken for a slot of a log.
		in = &instance{key: key, tree: "k" + key}
		p.instances[key] = in
	}
	return in
}

// Receive implements node.Node.
func (p *process) Receive(from node.ID, m wire.Message) {
	switch m := m.(type) {
	case *prepare:
		p.onPrepare(from, p.instance(m.key), m)
	case *accept:
		p.onAccept(from, p.instance(m.key), m)
	case *promise:
		p.onPromise(from, p.instance(m.key), m)
	case *voted:
		p.onVoted(from, p.instance(m.key), m)
	case *refusal:
		p.observe(p.instance(m.key), m.ballot)
	}
}
