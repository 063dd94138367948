// Package raft is Raft, from Ongaro's "Consensus: Bridging Theory and Practice".
// Time is cut into terms with at most one leader each. The leader appends commands
// to its log and copies it to the others, and an entry of its own term that a
// quorum has stored is committed, with all that precede it. A node votes only for
// a candidate whose log is at least as recent as its own, so every later leader
// holds every committed entry.
//
// In the QTree, each entry is a node whose round is its term and index and whose
// parent is the entry before it. rules.go holds the rules that safety rests on;
// the other files carry them out.
package raft

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/membership"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wal"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

type (
	term  uint64
	index uint64
)

func (t term) round() history.Round { return history.NewRound(uint64(t)) }

const (
	// electionTimer runs on every node but the leader.
	electionTimer node.Timer = iota
	// tickTimer paces the leader's heartbeats and a candidate's repeated requests.
	tickTimer
	// loyaltyTimer ends the time in which a follower trusts its leader to be alive.
	loyaltyTimer
)

// ticksPerTimeout is the number of heartbeats in the shortest election timeout.
const ticksPerTimeout = 6

// replica is one node.
type replica struct {
	env node.Env
	id  node.ID
	options
	rules rules
	wal   *wal.Log[record]

	// Durable: no message that rests on these leaves before they are synced.
	term     term
	votedFor node.ID
	log      log
	snapshot snapshot

	// commit is also the last index applied to machine.
	commit  index
	machine *smr.Machine

	// leader is the leader of this term, if known. While loyal is set, the node
	// helps no one else to get elected.
	leader node.ID
	loyal  bool
	// At most one of these is set, and neither on a follower.
	candidacy  *candidacy
	leadership *leadership
}

func boot(env node.Env, opts options, rules rules) *replica {
	r := &replica{env: env, id: env.Self(), options: opts, rules: rules}
	initial := opts.scheme.Initial(opts.members)
	env.Report(history.Event{Op: history.Configure, Round: history.Root(), Config: membership.Describe(opts.scheme, initial)})
	r.reset(snapshot{config: initial})
	r.wal = wal.Open(env, r.replay)
	r.restoreMachine()
	env.Log(fmt.Sprintf("started in term %d with the log up to %v", r.term, r.log.last().round()))
	// Before the restart this node may have promised a leader its loyalty.
	r.trust(0)
	return r
}

// Receive implements node.Node.
func (r *replica) Receive(from node.ID, m wire.Message) {
	switch m := m.(type) {
	case *voteRequest:
		r.onVoteRequest(from, m)
	case *voteReply:
		r.onVoteReply(from, m)
	case *appendRequest:
		if r.follow(from, m.term) {
			r.onAppend(from, m)
		}
	case *snapshotRequest:
		if r.follow(from, m.term) {
			r.onSnapshot(from, m.snapshot)
		}
	case *heartbeat:
		if r.follow(from, m.term) {
			r.onHeartbeat(from, m)
		}
	case *timeoutNow:
		if r.follow(from, m.term) && r.mayStand() {
			r.stand(handover)
		}
	case *appendReply:
		if r.leads(m.term) {
			r.onAppendReply(from, m)
		}
	case *heartbeatReply:
		if r.leads(m.term) {
			r.onHeartbeatReply(from, m)
		}
	}
}

// Timeout implements node.Node.
func (r *replica) Timeout(t node.Timer) {
	switch {
	case t == electionTimer:
		r.onElectionTimeout()
	case t == loyaltyTimer:
		r.loyal = false
	case r.leadership != nil:
		r.onLeaderTick()
	case r.candidacy != nil:
		r.requestVotes()
	}
}

// observe moves on to t if that is a later term.
func (r *replica) observe(t term) {
	if t > r.term {
		r.stepDown()
		r.term, r.votedFor, r.leader, r.loyal = t, 0, 0, false
		r.saveVote()
	}
}

// follow takes note of a message from the leader of t, and reports whether that
// is the current term. If not, it tells the sender so.
func (r *replica) follow(from node.ID, t term) bool {
	if t < r.term {
		r.env.Send(from, &heartbeatReply{term: r.term})
		return false
	}
	r.observe(t)
	r.stepDown()
	r.trust(from)
	return true
}

// leads takes note of a reply from term t, and reports whether this node leads t.
func (r *replica) leads(t term) bool {
	r.observe(t)
	return r.leadership != nil && t == r.term
}

func (r *replica) trust(leader node.ID) {
	r.leader, r.loyal = leader, true
	r.env.SetTimer(loyaltyTimer, r.timeout)
	r.resetElectionTimer()
}

func (r *replica) stepDown() {
	r.candidacy = nil
	if r.leadership != nil {
		r.env.Log(fmt.Sprintf("no longer the leader of term %d", r.term))
		r.turnClientsAway()
		r.leadership, r.leader, r.loyal = nil, 0, false
		r.resetElectionTimer()
	}
}

// isQuorum judges s by the latest configuration in the log, committed or not.
func (r *replica) isQuorum(s node.Set) bool { return r.scheme.IsQuorum(r.log.config().Config, s) }
