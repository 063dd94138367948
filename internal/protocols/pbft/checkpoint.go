package pbft

import (
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// takeCheckpoint vouches for the state once the decisions that led to it are durable.
// So some honest node can always hand out the state of a stable checkpoint.
func (r *replica) takeCheckpoint(e *entry) {
	m := r.checkpointer.Take(&e.checkpoint, e.slot)
	r.wal.Sync(func() {
		r.checkpointer.Vouch(&e.checkpoint, m)
		r.broadcast(m)
		r.tryStabilize(e)
	})
}

func (r *replica) onCheckpoint(from node.ID, m *bft.Checkpoint) bft.Flaw {
	e := r.entry(m.Slot)
	if e == nil {
		return none
	}
	lie := r.checkpointer.Count(&e.checkpoint, from, m)
	r.tryStabilize(e)
	return lie
}

func (r *replica) tryStabilize(e *entry) {
	if t := r.checkpointer.Stable(&e.checkpoint); t != nil && t.Slot > r.stable.Slot {
		r.stabilize(t)
	}
}

func (r *replica) onTransfer(m *bft.Transfer) bft.Flaw {
	if m.Slot <= r.stable.Slot {
		return none
	}
	oldest := r.service.Oldest()
	if lie := r.checkpointer.Accept(m, r.executed); lie != none {
		return lie
	}
	if m.Slot > r.executed {
		r.env.Log(fmt.Sprintf("took over the state after slot %d", m.Slot))
		r.executed, r.behind = m.Slot, true
		r.progressed(oldest)
	}
	r.stabilize(m)
	return none
}

// stabilize moves the window, and takes up what has come into it.
func (r *replica) stabilize(t *bft.Transfer) {
	r.log = slices.Delete(r.log, 0, int(min(t.Slot-r.stable.Slot, Slot(len(r.log)))))
	r.stable = t
	r.rewrite()
	r.joinSelected()
	r.execute()
}
