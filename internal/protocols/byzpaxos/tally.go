package byzpaxos

import "github.com/adochaos/adochaos/internal/protocols/node"

// claim is something that a node says in a ballot.
type claim[T any] interface {
	in() Ballot
	same(T) bool
}

// tally holds each node's latest claim, and so cannot be made to grow.
type tally[T claim[T]] []backing[T]

type backing[T claim[T]] struct {
	claim T
	by    node.Set
}

// news is what a claim is, next to the one that its node made before.
type news uint8

const (
	stale news = iota
	fresh
	// contrary is another claim in the same ballot.
	contrary
)

func (t tally[T]) judge(from node.ID, x T) news {
	for _, b := range t {
		switch {
		case !b.by.Has(from) || b.claim.in() < x.in():
		case b.claim.in() > x.in() || b.claim.same(x):
			return stale
		default:
			return contrary
		}
	}
	return fresh
}

// put replaces a node's claim, and returns all who now make this one.
func (t *tally[T]) put(from node.ID, x T) (by node.Set) {
	kept := (*t)[:0]
	for _, b := range *t {
		if b.by = b.by.Without(from); b.claim.same(x) {
			b.by = b.by.With(from)
			by = b.by
		}
		if b.by != 0 {
			kept = append(kept, b)
		}
	}
	if by == 0 {
		by = node.SetOf(from)
		kept = append(kept, backing[T]{x, by})
	}
	*t = kept
	return by
}

// backedIn returns a claim of a ballot that at least size nodes make.
func (t tally[T]) backedIn(ballot Ballot, size int) (x T, ok bool) {
	for _, b := range t {
		if b.by.Len() >= size && b.claim.in() == ballot {
			return b.claim, true
		}
	}
	return x, false
}
