package quorum

import (
	"fmt"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/spelling"
)

// Describe says in a phrase what a quorum of c is.
func Describe(c *history.Config) string {
	switch {
	case c.Scheme == history.PrimaryBackup:
		return "any set with the primary " + string(c.Primary)
	case c.Scheme == history.Weighted:
		return describeWeights(c)
	case c.Scheme == history.DynamicQuorum:
		return fmt.Sprintf("any %d of %s", c.Quorum, Set(c.Voters))
	case c.Scheme == history.Flexible && c.Fast > 0:
		return fmt.Sprintf("any %d of %s (%d to elect, %d in a fast round)", c.Quorum, Set(c.Voters), c.Promises, c.Fast)
	case c.Scheme == history.Flexible:
		return fmt.Sprintf("any %d of %s (%d to elect)", c.Quorum, Set(c.Voters), c.Promises)
	case c.Scheme == history.Chain:
		return fmt.Sprintf("all of %s (any one to elect)", Set(c.Voters))
	case c.Scheme == history.Joint && len(c.Next) > 0:
		return fmt.Sprintf("a majority of both %s and %s", Set(c.Voters), Set(c.Next))
	}
	return "a majority of " + Set(c.Voters)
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

// Set writes nodes as {n1, n2}.
func Set(nodes []history.Node) string { return "{" + spelling.Join(nodes, ", ") + "}" }
