package byzpaxos

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// takeCheckpoint vouches for the state, which is that after s. It need not wait for the
// disk: a node forgets its votes only as it stores the state that replaces them.
func (r *replica) takeCheckpoint(s *instance) {
	m := r.checkpointer.Take(&s.checkpoint, s.slot)
	r.checkpointer.Vouch(&s.checkpoint, m)
	r.send(r.others, m)
	r.tryStabilize(s)
}

func (r *replica) onCheckpoint(from node.ID, m *bft.Checkpoint) {
	if s := r.instance(m.Slot); s != nil && !bft.Reject(r.env, from, r.checkpointer.Count(&s.checkpoint, from, m)) {
		r.tryStabilize(s)
	}
}

func (r *replica) tryStabilize(s *instance) {
	if t := r.checkpointer.Stable(&s.checkpoint); t != nil {
		r.stabilize(t)
	}
}

func (r *replica) onTransfer(from node.ID, m *bft.Transfer) {
	oldest := r.service.Oldest()
	if m.Slot <= r.stable.Slot || bft.Reject(r.env, from, r.checkpointer.Accept(m, r.executed)) {
		return
	}
	if m.Slot > r.executed {
		r.executed = m.Slot
		r.served(oldest)
	}
	r.stabilize(m)
	r.execute()
}

// stabilize forgets the slots up to a checkpoint. That is safe because the node takes
// no more steps in them, and its later 1b messages do not count there.
func (r *replica) stabilize(t *bft.Transfer) {
	r.instances, r.stable = slices.Clone(r.after(t.Slot)), t
	r.rewrite()
	r.wal.Sync(nil)
	r.lead()
}
