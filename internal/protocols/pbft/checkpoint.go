package pbft

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// takeCheckpoint vouches for the state once the decisions that led to it are durable.
// So some honest node can always hand out the state of a stable checkpoint.
func (r *replica) takeCheckpoint(e *entry) {
	e.state = r.service.Snapshot()
	e.mark = MarkOf(e.slot, e.state)
	m := &Checkpoint{e.mark, r.notary.Sign(Checkpointing, &e.mark)}
	r.wal.Sync(func() {
		e.sent.checkpoint = m
		r.broadcast(m)
		e.checkpoints.put(r.members, &m.Mark, &m.Seal)
		r.tryStabilize(e)
	})
}

func (r *replica) onCheckpoint(from node.ID, m *Checkpoint) flaw {
	e := r.entry(m.Slot)
	if e == nil || e.checkpoints.of(from) == m.Mark {
		return none
	}
	if !r.sealedBy(from, Checkpointing, &m.Mark, m.Seal) {
		return badSeal
	}
	e.checkpoints.put(r.members, &m.Mark, &m.Seal)
	r.tryStabilize(e)
	return none
}

func (r *replica) tryStabilize(e *entry) {
	if e.mark.Slot > r.stable.Slot && r.isQuorum(e.checkpoints.signers(e.mark)) {
		r.stabilize(&Transfer{Stable{e.mark, e.checkpoints.certificate(e.mark)}, e.state})
	}
}

func (r *replica) onTransfer(m *Transfer) flaw {
	switch {
	case m.Slot <= r.stable.Slot:
		return none
	case !r.proves(&m.Stable):
		return badCertificate
	case MarkOf(m.Slot, m.State) != m.Mark:
		return badState
	case m.Slot > r.executed:
		oldest := r.service.Oldest()
		if r.restore(m) != nil {
			return badState
		}
		r.env.Log(fmt.Sprintf("took over the state after slot %d", m.Slot))
		r.progressed(oldest)
		r.behind = true
	}
	r.stabilize(m)
	return none
}

func (r *replica) restore(t *Transfer) error {
	if err := r.service.Restore(t.State); err != nil {
		return err
	}
	event := history.Event{Op: history.Restore, Round: history.Root()}
	if r.executed = t.Slot; t.Slot > 0 {
		// The tree says all. Which view decided the slot is no longer known.
		event.Tree, event.Round = t.Slot.tree(), View(1).round()
	}
	r.env.Report(event)
	return nil
}

// stabilize moves the window, and takes up what has come into it.
func (r *replica) stabilize(t *Transfer) {
	r.log = slices.Delete(r.log, 0, int(min(t.Slot-r.stable.Slot, Slot(len(r.log)))))
	r.stable = t
	r.rewrite()
	r.joinSelected()
	r.execute()
}

// MarkOf names a state as the one after slot n.
func MarkOf(n Slot, state smr.Snapshot) Mark { return Mark{n, sha256.Sum256([]byte(state))} }
