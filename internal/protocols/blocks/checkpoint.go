package blocks

import (
	"crypto/sha256"
	"fmt"
	"maps"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// checkpoints is the work toward the next stable checkpoint: one that an honest replica
// must be among the signers of. With that, a single peer can prove a snapshot, so the
// blocks before it can go.
type checkpoints struct {
	// pending is this replica's last snapshot, or nil once that is stable.
	pending *Snapshot
	// latest is each member's last attestation, which has been verified.
	latest [node.MaxID + 1]*Attestation
}

// Checkpoint returns what Seals must be on, given the name of Block.
func (s *Snapshot) Checkpoint(ref Ref) Checkpoint {
	return Checkpoint{ref, s.Height, sha256.Sum256([]byte(s.State))}
}

// attest takes a snapshot after l, and tells the others of it.
func (r *replica) attest(l *link) {
	s := &Snapshot{Block: l.Block, Height: l.height, State: r.service.Snapshot()}
	m := &Attestation{Checkpoint: s.Checkpoint(l.ref)}
	m.Seal = r.notary.Sign(CheckpointDomain, &m.Checkpoint)
	r.checkpoints.pending, r.checkpoints.latest[r.id] = s, m
	r.broadcast(m)
	// The tree must not be cut in the middle of a step, so this one waits its turn too.
	r.env.Send(r.id, m)
}

func (r *replica) onAttestation(from node.ID, m *Attestation) {
	c := &r.checkpoints
	if last := c.latest[from]; from != r.id && m.Height > r.root.height && (last == nil || *last != *m) {
		if !r.notary.SealedBy(from, CheckpointDomain, &m.Checkpoint, m.Seal) {
			r.reject(from, bft.BadSignature)
			return
		}
		c.latest[from] = m
	}
	if c.pending == nil {
		return
	}
	own := c.latest[r.id].Checkpoint
	var seals bft.Certificate
	for _, a := range c.latest {
		if a != nil && a.Checkpoint == own {
			seals = append(seals, a.Seal)
		}
	}
	if r.committee.HasHonest(seals.Claimed()) {
		c.pending.Seals = seals
		r.reroot(r.links[own.Block])
		r.stabilize(c.pending)
	}
}

// stabilize records that the tree now starts at s.
func (r *replica) stabilize(s *Snapshot) {
	r.stable, r.checkpoints.pending, r.fetching.grown = s, nil, true
	maps.DeleteFunc(r.fetching.loose, func(ref Ref, _ *Block) bool { return ref.View <= r.root.View })
	r.rewrite()
}

func (r *replica) onSnapshot(from node.ID, m *Snapshot) {
	if m.Height <= r.executed.height {
		return
	}
	ref := m.Block.Ref(r.notary)
	if !r.committee.HasHonest(r.notary.Signers(CheckpointDomain, new(m.Checkpoint(ref)), m.Seals)) || r.service.Restore(m.State) != nil {
		r.reject(from, "bad-snapshot")
		return
	}
	r.env.Report(history.Event{Op: history.Restore, Round: ref.View.round()})
	r.env.Log(fmt.Sprintf("took the snapshot after view %d from %v", ref.View, from))
	// Blocks above the snapshot stay, as this replica's votes vouch that it has them.
	if l := r.links[ref]; l != nil {
		r.reroot(l)
	} else {
		r.tree = newTree(m.Block, ref, m.Height)
	}
	r.executed = r.root
	r.stabilize(m)
	for _, p := range r.fetching.postponed {
		if p.from == from {
			r.ask(from, p.needs)
		}
	}
}
