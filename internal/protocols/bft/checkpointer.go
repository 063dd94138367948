package bft

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// Checkpointer makes and judges the checkpoints of a log of slots, as in PBFT. Every so
// many slots each node signs its state. Once a quorum has signed the same, that is stable:
// the slots up to it can go, and a node that is behind takes the state in their place.
// When to send, and what to forget, is left to the protocol.
type Checkpointer struct {
	service *Service
	notary  *Notary
	quorum  int
}

// NewCheckpointer returns one for a service, where so many members make a quorum.
func NewCheckpointer(s *Service, n *Notary, quorum int) Checkpointer {
	return Checkpointer{s, n, quorum}
}

// Candidate is the checkpoint of one slot, until it is stable.
type Candidate struct {
	// Own is nil until Vouch.
	Own *Checkpoint
	// state is set once the slot is executed, and mark names it.
	state smr.Snapshot
	mark  Mark
	seals Tally[Mark]
}

// Take keeps the present state, which is that after slot n, and returns this node's word
// for it. That counts from the call of Vouch.
func (k Checkpointer) Take(c *Candidate, n Slot) *Checkpoint {
	c.state = k.service.Snapshot()
	c.mark = MarkOf(n, c.state)
	return NewCheckpoint(k.notary, c.mark)
}

// Vouch counts what Take returned.
func (k Checkpointer) Vouch(c *Candidate, own *Checkpoint) {
	c.Own = own
	c.seals.Put(k.notary.members, &own.Mark, &own.Seal)
}

// Count takes a peer's word, unless it has a flaw.
func (k Checkpointer) Count(c *Candidate, from node.ID, m *Checkpoint) Flaw {
	switch {
	case c.seals.Of(from) == m.Mark:
	case !k.notary.SealedBy(from, Checkpointing, &m.Mark, m.Seal):
		return BadSignature
	default:
		c.seals.Put(k.notary.members, &m.Mark, &m.Seal)
	}
	return ""
}

// Stable returns the checkpoint if a quorum has signed this node's own state, or else nil.
func (k Checkpointer) Stable(c *Candidate) *Transfer {
	if c.mark.Slot == 0 || c.seals.Signers(c.mark).Len() < k.quorum {
		return nil
	}
	return &Transfer{Stable{c.mark, c.seals.Certificate(c.mark)}, c.state}
}

// Proves reports whether a quorum has signed s, or it is the start of the log.
func (k Checkpointer) Proves(s *Stable) bool {
	if s.Slot == 0 {
		return s.Mark == Mark{} && len(s.Seals) == 0
	}
	return k.notary.Signers(Checkpointing, &s.Mark, s.Seals).Len() >= k.quorum
}

// Accept verifies a peer's transfer, and restores it if it is beyond what has been executed.
func (k Checkpointer) Accept(t *Transfer, executed Slot) Flaw {
	switch {
	case !k.Proves(&t.Stable):
		return BadCertificate
	case MarkOf(t.Slot, t.State) != t.Mark, t.Slot > executed && k.restore(t) != nil:
		return BadState
	}
	return ""
}

// Recover restores the checkpoint from the node's own disk, or halts the node.
func (k Checkpointer) Recover(t *Transfer) {
	if err := k.restore(t); err != nil {
		k.service.env.Halt(fmt.Errorf("the checkpoint at slot %d is damaged: %w", t.Slot, err))
	}
}

func (k Checkpointer) restore(t *Transfer) error {
	if err := k.service.Restore(t.State); err != nil {
		return err
	}
	event := history.Event{Op: history.Restore, Round: history.Root()}
	if t.Slot > 0 {
		// The tree says all. Which round decided the slot is no longer known.
		event.Tree, event.Round = t.Slot.Tree(), history.NewRound(1)
	}
	k.service.env.Report(event)
	return nil
}
