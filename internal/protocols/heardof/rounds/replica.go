package rounds

import (
	"fmt"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wal"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// replica is one node, with a process of every instance that it has heard of.
type replica struct {
	env     node.Env
	alg     *Algorithm
	members node.Set
	tick    time.Duration
	// eager is the last phase whose rounds give no grace.
	eager Phase

	wal *wal.Log[record]

	// A key is either open or decided. Of a decided one nothing else is kept.
	open      map[string]*instance
	decisions map[string]Vote
	// An open instance is running while it has patience left, and else resting.
	running, resting []*instance
	// absent nodes missed a round and were not heard since. No round is held up for them.
	absent node.Set
}

// instance is a key that this node has not seen decided.
type instance struct {
	key, tree string
	// Durable: the round and the State.
	round   round
	process Process
	// heard has the node's own message from the moment that it may leave.
	heard Heard
	// age is the ticks since that message last left, and patience those until the
	// instance rests.
	age, patience uint8
	// reported is the phase of the last MRU vote that this boot has put in the trace.
	reported Phase
	waiters  smr.Calls[smr.Call]
}

// New returns the protocol that runs alg.
func New(spec node.Spec, alg Algorithm) node.Protocol {
	return node.Protocol{
		Messages: wire.NewTable(append(smr.Messages(), &envelope{}, &decided{})...),
		Boot: func(env node.Env) node.Node {
			r := &replica{
				env: env, alg: &alg, members: spec.Members, tick: spec.Timeout() / ticksPerTimeout, eager: Phase(spec.Settings.Int("eager")),
				open: map[string]*instance{}, decisions: map[string]Vote{},
			}
			r.reportQuorums()
			r.wal = wal.Open(env, r.replay)
			env.Log(fmt.Sprintf("started with %d keys decided and %d open", len(r.decisions), len(r.open)))
			return r
		},
	}
}

func (r *replica) create(key string, s State) *instance {
	in := &instance{
		key: key, tree: treeOf(key), heard: NewHeard(r.members),
		process: Process{State: s, ID: r.env.Self(), Members: r.members, Rand: r.env.Rand()},
	}
	r.open[key], r.resting = in, append(r.resting, in)
	r.moveTo(in, 0)
	return in
}

// Request implements node.Node. The client's value is proposed only if this node has
// not begun the instance with another.
func (r *replica) Request(from node.Client, message wire.Message) {
	m, ok := message.(*smr.Request)
	if !ok {
		return
	}
	key, _, ok := m.Command.Proposal()
	if !ok {
		m.From(from).Answer(r.env, smr.Invalid)
		return
	}
	if decision, over := r.decisions[key]; over {
		r.answer(m.From(from), decision.Value)
		return
	}
	in := r.open[key]
	if in == nil {
		in = r.create(key, Start(m.Command))
	}
	in.waiters.Put(m.From(from))
	if r.rouse(in, patience) {
		r.begin(in)
	}
}

// Receive implements node.Node.
func (r *replica) Receive(from node.ID, message wire.Message) {
	if !r.members.Has(from) {
		return
	}
	r.absent = r.absent.Without(from)
	switch m := message.(type) {
	case *envelope:
		if decision, over := r.decisions[m.key]; over {
			r.env.Send(from, &decided{m.key, decision})
		} else {
			r.onEnvelope(from, m)
		}
	case *decided:
		if in := r.open[m.key]; in != nil {
			r.learn(in, m.decision)
		}
	}
}

// learn ends an instance. The decision rests on a quorum's durable votes, so clients need
// not wait for it to be stored: a node that loses it goes on from its last round.
func (r *replica) learn(in *instance, decision Vote) {
	r.reportApply(in, decision)
	for _, w := range in.waiters {
		r.answer(w, decision.Value)
	}
	r.close(in.key, decision)
	r.save(record{key: in.key, decision: decision})
	r.wal.Sync(nil)
	r.resume()
}

func (r *replica) close(key string, decision Vote) {
	if in := r.open[key]; in != nil {
		in.patience, r.running, r.resting = 0, without(r.running, in), without(r.resting, in)
		delete(r.open, key)
	}
	r.decisions[key] = decision
}

func without(list []*instance, in *instance) []*instance {
	return slices.DeleteFunc(list, func(other *instance) bool { return other == in })
}

func (r *replica) answer(c smr.Call, decision Value) {
	_, value, _ := decision.Proposal()
	c.Answer(r.env, smr.Result(value))
}
