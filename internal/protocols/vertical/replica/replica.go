// Package replica is what Vertical Paxos and chain replication share: a log that is
// handed on from ballot to ballot, where a master gives each ballot its members.
//
// A new leader asks a read quorum of the active ballot to promise, which ends that
// ballot, and takes the most recent of their logs. It adds an entry of its own and
// sends the log to the new members. When a write quorum of them has stored it, the
// master activates the ballot, and from then on whatever a write quorum stores is
// committed. So two memberships need have no node in common.
//
// The protocols differ in their quorums and in the way that entries travel, which
// Rules says. In the QTree, each entry is a node whose round is its ballot and index.
package replica

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/protocols/master"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wal"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// Index is a place in the log. It counts from 1.
type Index uint64

// Rules are what one protocol decides for itself.
type Rules struct {
	// Rules are those of the acceptor.
	synod.Rules
	// Feeds returns the members to which id passes the log.
	Feeds func(v *master.View, id node.ID) node.Set
	// Passes says how much of its log a member may pass on.
	Passes func(stored, received Index) Index
	// Decider returns the member that commits and answers reads, and those members
	// that must have stored whatever reaches it.
	Decider func(v *master.View) (id node.ID, before node.Set)
	// Current says whether no later ballot can have been active when a read arrived,
	// if these members have since been found to have promised none.
	Current func(v *master.View, loyal node.Set) bool
}

// tickTimer runs while something may have to be sent again.
const (
	tickTimer       = master.FreeTimer
	ticksPerTimeout = 6
)

// replica is one node.
type replica struct {
	env node.Env
	id  node.ID
	options
	rules  *Rules
	master *master.Agent
	journal

	// Durable: no message that rests on these leaves before they are synced.
	synod.Acceptor
	log log

	// commit is also the last index applied to machine.
	commit  Index
	machine *smr.Machine
	// forfeited is a ballot of this node's from before its restart. It cannot go on
	// with that, since it may have lost entries that it had proposed.
	forfeited synod.Ballot

	// role is nil unless the node is a member of the latest ballot that it knows.
	role    *role
	ticking bool
}

// role is what a member knows for the length of a ballot.
type role struct {
	view *master.View
	// decider commits, and before is as in Rules.Decider.
	decider node.ID
	before  node.Set
	// campaign is set on the leader until it is elected.
	campaign *campaign
	flow
	clients
}

func boot(env node.Env, opts options, rules *Rules) *replica {
	r := &replica{env: env, id: env.Self(), options: opts, rules: rules}
	r.master = master.New(env, opts.master, r, r)
	r.wal = wal.Open(env, r.replay)
	r.restoreMachine()
	if r.Promised.Owner() == r.id {
		r.forfeited = r.Promised
	}
	env.Log(fmt.Sprintf("started in ballot %d with the log up to %v", r.Promised, r.log.last().round()))
	r.master.Start()
	return r
}

// Follow implements master.Replica.
func (r *replica) Follow(s *master.State) {
	v := &s.Latest
	if r.role != nil && r.role.view.Ballot == v.Ballot {
		r.decide()
		return
	}
	r.turnClientsAway()
	r.role = nil
	if !v.Quorums.Acceptors.Has(r.id) || v.Ballot <= r.forfeited || !r.rules.Admits(r.Promised, v.Ballot) {
		return
	}
	r.role = &role{view: v, flow: newFlow(r.rules.Feeds(v, r.id), r.commit)}
	r.role.decider, r.role.before = r.rules.Decider(v)
	switch {
	case v.Ballot.Owner() == r.id:
		r.stand(s)
	case r.received() > 0:
		// It was a member before a restart.
		r.store()
	}
}

// Status implements master.Replica.
func (r *replica) Status() master.Status {
	s := master.Status{Promised: r.Promised, Forfeited: r.forfeited}
	if r.role != nil {
		s.Transfer = r.role.proof
	}
	return s
}

// Receive implements node.Node.
func (r *replica) Receive(from node.ID, m wire.Message) {
	switch m := m.(type) {
	case *join:
		if r.current(from, m.state) {
			r.onJoin(from, m)
		}
	case *joined:
		if r.in(m.ballot) {
			r.onJoined(from, m)
		}
	case *update:
		if r.current(from, m.state) && r.role != nil {
			r.onUpdate(from, m)
		}
	case *receipt:
		if r.in(m.ballot) {
			r.onReceipt(from, m)
		}
	case *probe:
		r.onProbe(from, m)
	case *probeReply:
		if r.in(m.ballot) {
			r.onProbeReply(from, m)
		}
	default:
		r.master.Receive(from, m)
	}
}

// current takes the state that a request came with, and reports whether its ballot
// is still the latest. If not, it tells the sender so.
func (r *replica) current(from node.ID, s *master.State) bool {
	r.master.Learn(s)
	if s.Latest.Ballot < r.master.State().Latest.Ballot {
		r.master.Correct(from)
		return false
	}
	return true
}

func (r *replica) in(b synod.Ballot) bool { return r.role != nil && r.role.view.Ballot == b }

// Timeout implements node.Node.
func (r *replica) Timeout(t node.Timer) {
	if t != tickTimer {
		r.master.Tick(t)
		return
	}
	if r.ticking = false; r.role != nil {
		r.canvass()
		r.repeatUpdates()
		r.repeatProbe()
	}
}

// wind asks for a tick, after which whatever is still unanswered winds again.
func (r *replica) wind() {
	if !r.ticking {
		r.ticking = true
		r.env.SetTimer(tickTimer, r.timeout/ticksPerTimeout)
	}
}
