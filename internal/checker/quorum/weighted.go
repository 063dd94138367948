package quorum

import (
	"slices"

	"github.com/adochaos/adochaos/internal/history"
)

// Weight returns what nodes weigh together. Outside the scheme weighted, each of c's
// voters weighs 1.
func Weight(c *history.Config, nodes []history.Node) (weight int) {
	if c.Scheme != history.Weighted {
		_, weight = count(c.Voters, nodes)
		return weight
	}
	for i, voter := range c.Voters {
		if slices.Contains(nodes, voter) {
			weight += c.Weights[i]
		}
	}
	return weight
}

// Overlap returns a weight that any two quorums of c share at least. It is for
// the schemes that count votes, and 0 or less if two quorums may not meet.
func Overlap(c *history.Config) int {
	total, quorum := Weight(c, c.Voters), c.Quorum
	if c.Scheme == history.Single || c.Scheme == history.Joint {
		quorum = total/2 + 1
	}
	return 2*quorum - total
}

func sameWeights(a, b *history.Config) bool {
	return a.Scheme != history.Weighted || SameSet(a.Voters, b.Voters) && !slices.ContainsFunc(a.Voters, func(voter history.Node) bool {
		return Weight(a, []history.Node{voter}) != Weight(b, []history.Node{voter})
	})
}
