package etcdraft

import (
	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"

	"github.com/adochaos/adochaos/internal/protocols/node"
)

// The library draws its election timeouts from crypto/rand, which no seed can repeat.
// It reads them only when a node that does not lead is ticked. So only a leader is
// ticked, and the others are told when to give up on it and when to campaign.

const (
	tickTimer node.Timer = 0
	// ticksPerTimeout is the number of heartbeats in the shortest election timeout.
	ticksPerTimeout = 10
)

func (r *replica) setTick() { r.env.SetTimer(tickTimer, r.timeout/ticksPerTimeout) }

func (r *replica) resetElection() {
	r.silence, r.patience = 0, ticksPerTimeout+r.env.Rand().IntN(ticksPerTimeout)
}

// Timeout implements node.Node.
func (r *replica) Timeout(node.Timer) {
	r.setTick()
	defer r.drain()
	if r.raft.BasicStatus().RaftState == raft.StateLeader {
		r.silence = 0
		r.raft.Tick()
		r.advanceMembership()
		return
	}
	if r.silence++; r.silence >= ticksPerTimeout {
		// A follower that believes in a leader ignores all candidates.
		must(r.raft.ForgetLeader())
	}
	if r.silence >= r.patience {
		r.resetElection()
		must(r.raft.Campaign())
	}
}

// heard puts off the next campaign where the library would: after m came from the
// leader, or from the candidate that this node has voted for.
func (r *replica) heard(m *raftpb.Message) {
	status := r.raft.BasicStatus()
	if m.GetTerm() != status.GetTerm() {
		return
	}
	switch m.GetType() {
	case raftpb.MsgApp, raftpb.MsgHeartbeat, raftpb.MsgSnap:
		r.silence = 0
	case raftpb.MsgVote:
		if status.GetVote() == m.GetFrom() {
			r.resetElection()
		}
	}
}
