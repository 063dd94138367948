package bft

import (
	"cmp"
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// Sorted is Batch for replicas that all propose: those that hold the same orders get the
// same batch, however the orders arrived. Each salt ranks the clients anew, so that none
// is passed over for ever.
//
// The rank is the client's and not the command's. Otherwise a replica could put an old
// command first for ever, which the others have dropped for a later one that ranks last.
func (s *Service) Sorted(limit int, salt uint64, underWay func(smr.Command) bool) Batch {
	var room [16]waiting
	free := room[:0]
	for _, w := range s.waiting {
		if !underWay(w.Command) {
			free = append(free, w)
		}
	}
	// An odd factor keeps the ranks of different clients apart.
	rank := func(w waiting) uint64 { return (uint64(w.id.Client) + salt) * (2*salt + 1) * 0x9e3779b97f4a7c15 }
	slices.SortFunc(free, func(a, b waiting) int { return cmp.Compare(rank(a), rank(b)) })
	b := make(Batch, max(0, min(limit, MaxBatch, len(free))))
	for i := range b {
		b[i] = free[i].Order
	}
	return b
}
