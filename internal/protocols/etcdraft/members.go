package etcdraft

import (
	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"
	"go.etcd.io/raft/v3/tracker"
	"google.golang.org/protobuf/proto"

	"github.com/adochaos/adochaos/internal/protocols/membership"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// advanceMembership proposes the next step toward the goal. Whether a step may begin
// is left to the library, which makes an empty entry of one that comes too early.
func (r *replica) advanceMembership() {
	if r.raft.BasicStatus().RaftState != raft.StateLeader {
		return
	}
	current := membership.Config{Voters: setOf(r.config.GetVoters()), Learners: setOf(r.config.GetLearners())}
	if outgoing := setOf(r.config.GetVotersOutgoing()); outgoing != 0 {
		current.Voters, current.Next = outgoing, current.Voters
	}
	if next := r.nextConfig(current); next != current {
		// This fails while leadership is being handed over. The next tick tries again.
		_ = r.raft.ProposeConfChange(changeBetween(current, next))
	}
}

// nextConfig has newcomers catch up as learners, one at a time, before they vote.
func (r *replica) nextConfig(c membership.Config) membership.Config {
	goal := r.goal
	if goal == 0 || c.Next != 0 {
		// Finish what an earlier leader or an earlier goal left half done.
		goal = c.Voters
	}
	switch unwanted, missing := c.Learners&^goal, goal&^c.Members(); {
	case c.Next != 0:
		return r.scheme.Toward(c, goal)
	case unwanted != 0:
		c.Learners = c.Learners.Without(unwanted.Nth(0))
	case missing != 0:
		c.Learners = c.Learners.With(missing.Nth(0))
	case c.Learners == 0 || c.Learners&^r.caughtUp() == 0:
		c = r.scheme.Toward(c, goal)
		c.Learners &^= c.AllVoters()
	}
	return c
}

func (r *replica) caughtUp() (s node.Set) {
	r.raft.WithProgress(func(id uint64, _ raft.ProgressType, p tracker.Progress) {
		if p.State == tracker.StateReplicate {
			s = s.With(node.ID(id))
		}
	})
	return s
}

// changeBetween returns the step from one configuration to the next. The library's
// entries hold only the difference, so the result goes into the context, for the trace.
func changeBetween(from, to membership.Config) *raftpb.ConfChangeV2 {
	change := &raftpb.ConfChangeV2{Context: wire.Append(nil, &to)}
	if from.Next != 0 {
		// No difference at all leaves a joint configuration.
		return change
	}
	voters := to.Voters
	if to.Next != 0 {
		voters, change.Transition = to.Next, raftpb.ConfChangeTransitionJointExplicit.Enum()
	}
	add := func(kind raftpb.ConfChangeType, nodes node.Set) {
		for id := range nodes.All() {
			change.Changes = append(change.Changes, &raftpb.ConfChangeSingle{Type: kind.Enum(), NodeId: new(uint64(id))})
		}
	}
	add(raftpb.ConfChangeAddNode, voters&^from.Voters)
	add(raftpb.ConfChangeAddLearnerNode, to.Learners&^from.Learners)
	add(raftpb.ConfChangeRemoveNode, from.Members()&^(voters|to.Learners))
	return change
}

// readChange returns the change in an entry, and the configuration that it leads to.
func readChange(e *raftpb.Entry) (*raftpb.ConfChangeV2, membership.Config) {
	change, result := &raftpb.ConfChangeV2{}, membership.Config{}
	must(proto.Unmarshal(e.GetData(), change))
	must(wire.Decode(change.GetContext(), &result))
	return change, result
}

func setOf(ids []uint64) (s node.Set) {
	for _, id := range ids {
		s = s.With(node.ID(id))
	}
	return s
}
