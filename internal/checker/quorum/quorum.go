// Package quorum is the checkers' own quorum arithmetic, after section 5.6 of
// "The Atomic Distributed Object Model". A scheme is two predicates: which sets
// are quorums, and which membership may follow which (R1+). Safety needs one
// thing of them: if a membership may follow another, every quorum of the one
// meets every quorum of the other. Lists of nodes are read as sets.
package quorum

import (
	"cmp"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
)

// Is reports whether voters hold a quorum of c. Those who are not voting
// members of c count for nothing.
func Is(c *history.Config, voters []history.Node) bool {
	switch c.Scheme {
	case history.Single:
		return majority(c.Voters, voters)
	case history.Joint:
		return majority(c.Voters, voters) && (len(c.Next) == 0 || majority(c.Next, voters))
	case history.PrimaryBackup:
		return slices.Contains(voters, c.Primary)
	case history.DynamicQuorum, history.Flexible:
		_, present := count(c.Voters, voters)
		return c.Quorum > 0 && present >= c.Quorum
	case history.Chain:
		size, present := count(c.Voters, voters)
		return present == size
	case history.Weighted:
		return Weight(c, voters) >= c.Quorum
	}
	return false
}

// Purpose is what a quorum is for. Only the schemes flexible and chain tell them apart.
type Purpose uint8

// The purposes.
const (
	Commit Purpose = iota
	Elect
	FastCommit
)

// Serves is Is for any purpose. A membership without a fast quorum has one size
// for all commits.
func Serves(c *history.Config, p Purpose, voters []history.Node) bool {
	if c.Scheme == history.Chain && p == Elect {
		_, present := count(c.Voters, voters)
		return present > 0
	}
	if c.Scheme != history.Flexible {
		return Is(c, voters)
	}
	_, present := count(c.Voters, voters)
	return present >= [...]int{Commit: c.Quorum, Elect: c.Promises, FastCommit: cmp.Or(c.Fast, c.Quorum)}[p]
}

// MayFollow is R1+: it reports whether one step may lead from old to next.
// Learners may change freely, and the scheme and the masters not at all.
func MayFollow(old, next *history.Config) bool {
	if old.Scheme != next.Scheme || !SameSet(old.Masters, next.Masters) {
		return false
	}
	larger, smaller, nested := nest(old.Voters, next.Voters)
	switch old.Scheme {
	case history.Single:
		return nested && larger-smaller <= 1
	case history.Joint:
		switch {
		case len(old.Next) == 0:
			return SameSet(old.Voters, next.Voters)
		case len(next.Next) == 0:
			return SameSet(old.Next, next.Voters)
		}
		return SameSet(old.Voters, next.Voters) && SameSet(old.Next, next.Next)
	case history.PrimaryBackup:
		return old.Primary == next.Primary
	case history.DynamicQuorum:
		return nested && larger < old.Quorum+next.Quorum
	case history.Flexible:
		return nested && larger < min(old.Quorum+next.Promises, old.Promises+next.Quorum)
	case history.Chain:
		return nested && larger == smaller
	case history.Weighted:
		return sameWeights(old, next) && Weight(old, old.Voters) < old.Quorum+next.Quorum
	}
	return false
}

// Same reports whether a and b are one membership. Either may be nil.
func Same(a, b *history.Config) bool {
	if a == nil || b == nil || a == b {
		return a == b
	}
	return a.Scheme == b.Scheme && a.Primary == b.Primary && a.Quorum == b.Quorum && a.Promises == b.Promises && a.Fast == b.Fast &&
		SameSet(a.Voters, b.Voters) && SameSet(a.Next, b.Next) && SameSet(a.Learners, b.Learners) &&
		SameSet(a.Masters, b.Masters) && SameSet(a.Spares, b.Spares) && (a.Scheme != history.Chain || slices.Equal(a.Voters, b.Voters)) &&
		sameWeights(a, b) && slices.Equal(a.Leaders, b.Leaders) && a.Method == b.Method && a.Pipelined == b.Pipelined
}

// count returns the number of members, and how many of them are in others.
func count(members, others []history.Node) (size, present int) {
	for i, m := range members {
		if slices.Contains(members[:i], m) {
			continue
		}
		size++
		if slices.Contains(others, m) {
			present++
		}
	}
	return size, present
}

func majority(members, voters []history.Node) bool {
	size, present := count(members, voters)
	return size < 2*present
}

// nest returns the sizes of two sets, and whether one contains the other.
func nest(a, b []history.Node) (larger, smaller int, nested bool) {
	sizeA, shared := count(a, b)
	sizeB, _ := count(b, nil)
	return max(sizeA, sizeB), min(sizeA, sizeB), shared == min(sizeA, sizeB)
}

// SameSet reports whether a and b hold the same nodes.
func SameSet(a, b []history.Node) bool {
	larger, smaller, nested := nest(a, b)
	return nested && larger == smaller
}

// LeaderAt is ADoB's leaderAt, for a c with Leaders and a round above 0.
func LeaderAt(c *history.Config, round history.Round) history.Node {
	return c.Leaders[(round.Part(0)-1)%uint64(len(c.Leaders))]
}
