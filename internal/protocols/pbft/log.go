package pbft

import (
	"iter"

	"github.com/adochaos/adochaos/internal/protocols/bft"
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
	prepares, commits bft.Tally[Claim]
	// added is the certificate that this node last reported.
	added Claim
	// sent holds this node's messages once they are durable, to be sent again.
	sent struct{ prepare, commit wire.Message }
	// checkpoint is for the slots at which one is due.
	checkpoint bft.Candidate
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
		r.log[i] = &entry{slot: n, tree: n.Tree()}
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
