package pbft

import (
	"iter"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// entry is what a replica knows of one slot. It has room for one message of each kind
// from each member, so no peer can make it grow.
type entry struct {
	slot Slot
	tree string

	// Durable: the last proposal that this node joined, the last that it voted to
	// commit, and the one that was decided.
	joined            Proposal
	prepared, decided *Certified

	// offer is the latest PrePrepare, which may have come before its view began.
	offer             *PrePrepare
	prepares, commits tally[Claim]
	checkpoints       tally[Mark]
	// added is the certificate that this node last reported.
	added Claim
	// sent holds this node's messages once they are durable, to be sent again.
	sent struct {
		prepare, commit wire.Message
		checkpoint      *Checkpoint
	}
	// state is set once a checkpoint's slot is executed, and mark names it.
	state smr.Snapshot
	mark  Mark
}

// entry returns a slot's entry, or nil if the slot is outside the window.
func (r *replica) entry(n Slot) *entry {
	if n <= r.stable.Slot || n-r.stable.Slot > r.window() {
		return nil
	}
	i := int(n - r.stable.Slot - 1)
	for len(r.log) <= i {
		r.log = append(r.log, nil)
	}
	if r.log[i] == nil {
		r.log[i] = &entry{slot: n, tree: n.tree()}
	}
	return r.log[i]
}

// entries yields those that exist, in the order of slots.
func (r *replica) entries() iter.Seq[*entry] {
	return func(yield func(*entry) bool) {
		for _, e := range r.log {
			if e != nil && !yield(e) {
				return
			}
		}
	}
}

// tally holds each member's latest seal, with the statement that it is on.
type tally[S Claim | Mark] []sealed[S]

type sealed[S Claim | Mark] struct {
	statement *S
	seal      *bft.Seal
}

// of returns what a member has sealed, or the zero statement.
func (t tally[S]) of(id node.ID) (statement S) {
	for _, s := range t {
		if s.seal.Signer == id {
			return *s.statement
		}
	}
	return statement
}

func (t *tally[S]) put(members node.Set, statement *S, seal *bft.Seal) {
	for i, s := range *t {
		if s.seal.Signer == seal.Signer {
			(*t)[i] = sealed[S]{statement, seal}
			return
		}
	}
	if *t == nil {
		*t = make(tally[S], 0, members.Len())
	}
	*t = append(*t, sealed[S]{statement, seal})
}

func (t tally[S]) signers(statement S) (signers node.Set) {
	for _, s := range t {
		if *s.statement == statement {
			signers = signers.With(s.seal.Signer)
		}
	}
	return signers
}

func (t tally[S]) certificate(statement S) bft.Certificate {
	c := make(bft.Certificate, 0, len(t))
	for _, s := range t {
		if *s.statement == statement {
			c = append(c, *s.seal)
		}
	}
	return c
}
