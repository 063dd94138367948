package quorum

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/history"
)

// maxWeight keeps sums of weights from overflowing.
const maxWeight = 1 << 30

func validateWeights(c *history.Config) error {
	switch size, _ := count(c.Voters, nil); {
	case size == 0 || size != len(c.Voters) || size != len(c.Weights):
		return fmt.Errorf("the scheme %s needs distinct voters, and one weight for each", c.Scheme)
	case slices.Min(c.Weights) < 0 || slices.Max(c.Weights) > maxWeight:
		return fmt.Errorf("the scheme %s needs weights from 0 to %d", c.Scheme, maxWeight)
	case c.Quorum < 1 || c.Quorum > Weight(c, c.Voters):
		return fmt.Errorf("the scheme %s needs a quorum from 1 to the sum of the weights", c.Scheme)
	}
	return nil
}

func validateTurns(c *history.Config) error {
	switch {
	case c.Method != "" && c.Method != history.LeaderAlone:
		return fmt.Errorf("%q is not a method quorum: use %s, or leave it out", c.Method, history.LeaderAlone)
	case len(c.Leaders) == 0 && (c.Method != "" || c.Pipelined):
		return errors.New("method and pipelined need leaders")
	}
	return nil
}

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

// LeaderAt is ADoB's leaderAt, for a c with Leaders and a round above 0.
func LeaderAt(c *history.Config, round history.Round) history.Node {
	return c.Leaders[(round.Part(0)-1)%uint64(len(c.Leaders))]
}

func sameWeights(a, b *history.Config) bool {
	return a.Scheme != history.Weighted || SameSet(a.Voters, b.Voters) && !slices.ContainsFunc(a.Voters, func(voter history.Node) bool {
		return Weight(a, []history.Node{voter}) != Weight(b, []history.Node{voter})
	})
}

func describeWeights(c *history.Config) string {
	if slices.Min(c.Weights) == 1 && slices.Max(c.Weights) == 1 {
		return fmt.Sprintf("any %d of %s", c.Quorum, Set(c.Voters))
	}
	parts := make([]string, len(c.Voters))
	for i, voter := range c.Voters {
		parts[i] = fmt.Sprintf("%s: %d", voter, c.Weights[i])
	}
	return fmt.Sprintf("a weight of %d from {%s}", c.Quorum, strings.Join(parts, ", "))
}
