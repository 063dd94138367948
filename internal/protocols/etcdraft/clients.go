package etcdraft

import (
	"slices"

	"go.etcd.io/raft/v3"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// call is a client's open request. Any node takes one: the library hands writes and
// ReadIndex on to the leader.
type call struct {
	client  node.Client
	request *smr.Request
	// A read that is confirmed may be served once index is applied.
	confirmed bool
	index     uint64
}

// Request implements node.Node.
func (r *replica) Request(from node.Client, m wire.Message) {
	switch m := m.(type) {
	case *smr.Request:
		r.onCommand(from, m)
	case *smr.Reconfigure:
		if r.takesOrder(from, m.Attempt) {
			r.goal = m.Voters.Without(0)
			r.advanceMembership()
		}
	case *smr.Transfer:
		if r.takesOrder(from, m.Attempt) {
			r.raft.TransferLeader(uint64(m.To))
		}
	}
	r.drain()
}

// takesOrder answers an operator, whom only the leader obeys.
func (r *replica) takesOrder(from node.Client, attempt smr.Attempt) bool {
	status := r.raft.BasicStatus()
	if status.RaftState != raft.StateLeader {
		r.env.Reply(from, &smr.Reply{Attempt: attempt, Status: smr.Refused, Leader: node.ID(status.Lead)})
		return false
	}
	r.env.Reply(from, &smr.Reply{Attempt: attempt, Result: smr.Done})
	return true
}

func (r *replica) onCommand(from node.Client, m *smr.Request) {
	taken := r.raft.BasicStatus().Lead != raft.None
	switch {
	case m.Command.ID().Client != from:
		r.env.Reply(from, &smr.Reply{Attempt: m.Attempt, Result: smr.Invalid})
		return
	case !taken:
	case m.Command.ReadOnly():
		// No two commands are the same, as the library demands of a read's context.
		r.raft.ReadIndex([]byte(m.Command))
	default:
		taken = r.raft.Propose([]byte(m.Command)) == nil
	}
	if !taken {
		r.env.Reply(from, &smr.Reply{Attempt: m.Attempt, Status: smr.Refused})
		return
	}
	r.waiting = slices.DeleteFunc(r.waiting, func(old call) bool { return old.client == from })
	r.waiting = append(r.waiting, call{client: from, request: m})
}

func (r *replica) find(c smr.Command) int {
	return slices.IndexFunc(r.waiting, func(w call) bool { return w.request.Command == c })
}

func (r *replica) answer(c smr.Command, result smr.Result) {
	if i := r.find(c); i >= 0 {
		r.env.Reply(r.waiting[i].client, &smr.Reply{Attempt: r.waiting[i].request.Attempt, Result: result})
		r.waiting = slices.Delete(r.waiting, i, i+1)
	}
}

// serveReads notes the reads that the leader has confirmed, and answers those that are due.
func (r *replica) serveReads(confirmed []raft.ReadState) {
	for _, state := range confirmed {
		if i := r.find(smr.Command(state.RequestCtx)); i >= 0 {
			r.waiting[i].confirmed, r.waiting[i].index = true, state.Index
		}
	}
	for i := len(r.waiting) - 1; i >= 0; i-- {
		if w := r.waiting[i]; w.confirmed && w.index <= r.applied {
			r.answer(w.request.Command, r.machine.Execute(w.request.Command))
		}
	}
}
