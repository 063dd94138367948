package etcdraft

import (
	"go.etcd.io/raft/v3"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// call is a client's open request. Any node takes one: the library hands writes and
// ReadIndex on to the leader.
type call struct {
	smr.Call
	// A read that is confirmed may be served once index is applied.
	confirmed bool
	index     uint64
}

// Request implements node.Node.
func (r *replica) Request(from node.Client, m wire.Message) {
	switch m := m.(type) {
	case *smr.Request:
		r.onCommand(m.From(from))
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

func (r *replica) onCommand(c smr.Call) {
	taken := r.raft.BasicStatus().Lead != raft.None
	switch {
	case c.Command.ID().Client != c.Client:
		c.Answer(r.env, smr.Invalid)
		return
	case !taken:
	case c.Command.ReadOnly():
		// No two commands are the same, as the library demands of a read's context.
		r.raft.ReadIndex([]byte(c.Command))
	default:
		taken = r.raft.Propose([]byte(c.Command)) == nil
	}
	if !taken {
		c.Refuse(r.env, 0)
		return
	}
	r.waiting.Put(call{Call: c})
}

// serveReads notes the reads that the leader has confirmed, and answers those that are due.
func (r *replica) serveReads(confirmed []raft.ReadState) {
	for _, state := range confirmed {
		if w := r.waiting.Find(smr.Command(state.RequestCtx)); w != nil {
			w.confirmed, w.index = true, state.Index
		}
	}
	for i := len(r.waiting) - 1; i >= 0; i-- {
		if w := r.waiting[i]; w.confirmed && w.index <= r.applied {
			r.waiting.Answer(r.env, w.Command, r.machine.Execute(w.Command))
		}
	}
}
