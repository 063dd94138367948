// Package multi is Multi-Paxos and four of its variants, from appendix E of "Quorum
// Tree Abstractions of Consensus Protocols". Each slot of a log is an instance of
// Paxos, and all slots share one promise. So a leader runs the first phase once,
// proposes again whatever may have been decided, fills the gaps with no-ops, and
// from then on needs only the second phase, for many slots at a time. Replicas
// execute the decided slots in order, and replace them by a snapshot.
//
// In the QTree, each slot is a tree. The rules that safety rests on are package
// synod's and those of rules.go. Flexible Paxos changes only the quorums; cheap.go,
// stoppable.go and fast.go each hold what their paper adds.
package multi

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wal"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

const (
	// electionTimer runs on every node but the leader.
	electionTimer node.Timer = iota
	// tickTimer paces the leader's heartbeats and all repeated requests.
	tickTimer
)

// ticksPerTimeout is the number of heartbeats in the shortest election timeout.
const ticksPerTimeout = 6

// variant is a node with the steps in which the variants differ. A replica is the
// plain one. The others embed it, and replace some of these methods.
type variant interface {
	node.Node
	// invite returns the acceptors that a candidate asks to join.
	invite(c *candidacy) node.Set
	// enlist returns the acceptors that a leader works with, given those that joined.
	enlist(backers node.Set) node.Set
	// resume makes a new leader's first proposals, from the votes that were reported.
	resume(reports reports)
	// feed proposes the commands that wait for a slot.
	feed()
}

// replica is one node: an acceptor, a learner and at times the proposer.
type replica struct {
	env node.Env
	id  node.ID
	options
	variant variant
	wal     *wal.Log[record]

	// Durable: no message that rests on these leaves before they are synced. Of the
	// cells, which are the slots above applied, only the votes are.
	acceptor synod.Acceptor
	cells    map[slot]cell
	era      era

	applied slot
	machine *smr.Machine
	// recent holds the decisions up to applied, for nodes that are not far behind.
	recent []vote
	// saved is the last slot of the snapshot on the disk.
	saved slot

	// seen is the highest ballot so far, and deciding the highest of an applied slot.
	seen, deciding synod.Ballot
	// leader is the leader, if known, and called the acceptors that it works with.
	leader node.ID
	called node.Set
	// At most one of these is set, and neither on a follower.
	candidacy  *candidacy
	leadership *leadership
}

// era is a stretch of the log with one set of acceptors. Only a stop ends one.
type era struct {
	// after is the slot of the stop that began it, or 0.
	after   slot
	quorums synod.Quorums
}

func (r *replica) boot() {
	r.env.Report(history.Event{Op: history.Configure, Round: history.Root(), Config: r.quorums.Describe()})
	r.restore(&snapshot{era: era{quorums: r.quorums}})
	r.wal = wal.Open(r.env, r.replay)
	r.reportRestore()
	r.env.Log(fmt.Sprintf("started with the promise %d, at slot %d", r.acceptor.Promised, r.applied))
	r.resetElectionTimer()
}

// Receive implements node.Node.
func (r *replica) Receive(from node.ID, m wire.Message) {
	switch m := m.(type) {
	case *prepare:
		if r.heeds(from, m.reign) {
			r.onPrepare(from, m)
		}
	case *accept:
		if r.heeds(from, m.reign) {
			r.onAccept(from, m)
		}
	case *heartbeat:
		if r.heeds(from, m.reign) {
			r.onHeartbeat(from, m)
		}
	case *promise:
		r.onPromise(from, m)
	case *voted:
		r.onVoted(from, m)
	case *alive:
		r.hears(from, m.ballot)
	case *refusal:
		r.observe(m.promised)
	case *status:
		r.onStatus(from, m)
	case *news:
		r.learn(m)
	}
}

// Timeout implements node.Node.
func (r *replica) Timeout(t node.Timer) {
	switch {
	case t == electionTimer && r.candidacy != nil:
		// Nobody has refused the ballot, so a higher one would do no better.
		r.resetElectionTimer()
	case t == electionTimer:
		r.env.Report(history.Event{Op: history.Timeout, Round: r.seen.Round()})
		r.stand()
	case r.leadership != nil:
		r.onLeaderTick()
	case r.candidacy != nil:
		r.canvass()
	}
}

// heeds reports whether this acceptor may act on a proposer's request. If not, it
// tells the proposer why.
func (r *replica) heeds(from node.ID, of reign) bool {
	switch {
	case of.era != r.era.after:
		r.env.Send(from, &status{r.applied})
	case !r.rules.Admits(r.acceptor.Promised, of.ballot):
		r.env.Send(from, &refusal{r.acceptor.Promised})
	default:
		r.observe(of.ballot)
		return true
	}
	return false
}

// observe takes note of a ballot, and gives up this node's own if that is lower.
func (r *replica) observe(b synod.Ballot) {
	if b > r.seen {
		r.seen = b
		r.stepDown()
	}
}

// stepDown leaves this node a follower that knows of no leader.
func (r *replica) stepDown() {
	l := r.leadership
	r.candidacy, r.leadership, r.leader = nil, nil, 0
	if l != nil {
		r.env.Log(fmt.Sprintf("no longer the leader of ballot %d", l.ballot))
		l.waiters.Abandon(r.env, 0)
		r.resetElectionTimer()
	}
}

// resetElectionTimer makes a node that is not called on wait for those that are.
func (r *replica) resetElectionTimer() {
	wait := node.Jitter(r.env, r.timeout)
	if !r.called.Has(r.id) {
		wait += 2 * r.timeout
	}
	r.env.SetTimer(electionTimer, wait)
}
