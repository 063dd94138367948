package byzpaxos

import (
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// candidate is a checkpoint that is not yet stable.
type candidate struct {
	// own is nil until this node has executed the slot, and reached state.
	own   *Attest
	state smr.Snapshot
	// seals holds the first of each signer, by the digest that it is for.
	seals   map[bft.Digest]bft.Certificate
	signers node.Set
}

func (s *instance) checkpoint() *candidate {
	if s.candidate == nil {
		s.candidate = &candidate{seals: map[bft.Digest]bft.Certificate{}}
	}
	return s.candidate
}

// attest signs the state, which is that after s.
func (r *replica) attest(s *instance) {
	c := s.checkpoint()
	c.state = r.service.Snapshot()
	c.own = &Attest{Mark: (&Checkpoint{Slot: s.slot, State: c.state}).Mark(r.notary)}
	c.own.Sign(r.notary)
	r.send(r.members, c.own)
}

func (r *replica) onAttest(from node.ID, m *Attest) {
	s := r.instance(m.Slot)
	if s == nil || s.checkpoint().signers.Has(from) {
		return
	}
	c, seal := s.candidate, bft.Seal{Signer: from, Signature: m.Signature}
	if from != r.self && !r.notary.Verify(markDomain, &m.Mark, seal) {
		bft.Reject(r.env, from, "bad-signature")
		return
	}
	c.signers, c.seals[m.Digest] = c.signers.With(from), append(c.seals[m.Digest], seal)
	if c.own != nil && len(c.seals[c.own.Digest]) >= r.rules.quorum {
		r.stabilize(&Checkpoint{s.slot, c.state, c.seals[c.own.Digest]})
	}
}

// onCheckpoint takes the state from any one node, since the certificate speaks for it.
func (r *replica) onCheckpoint(from node.ID, m *Checkpoint) {
	if m.Slot <= r.stable.Slot {
		return
	}
	if mark := m.Mark(r.notary); r.notary.Signers(markDomain, &mark, m.Certificate).Len() < r.rules.quorum {
		bft.Reject(r.env, from, "bad-certificate")
		return
	}
	if oldest := r.service.Oldest(); m.Slot > r.executed {
		if err := r.restore(m); err != nil {
			bft.Reject(r.env, from, "bad-state")
			return
		}
		r.served(oldest)
	}
	r.stabilize(m)
	r.execute()
}

func (r *replica) restore(c *Checkpoint) error {
	if err := r.service.Restore(c.State); err != nil {
		return err
	}
	r.executed = c.Slot
	e := history.Event{Op: history.Restore, Round: history.Root()}
	if c.Slot > 0 {
		e.Tree, e.Round = treeOf(c.Slot), history.NewRound(1)
	}
	r.env.Report(e)
	return nil
}

// stabilize forgets the slots up to a checkpoint. That is safe because the node takes
// no more steps in them, and its later 1b messages do not count there.
func (r *replica) stabilize(c *Checkpoint) {
	r.instances, r.stable = slices.Clone(r.after(c.Slot)), c
	r.rewrite()
	r.wal.Sync(nil)
	r.lead()
}
