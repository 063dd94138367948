package quorum

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/spelling"
)

// Validate says why c defines no quorums, or returns nil.
func Validate(c *history.Config) error {
	return cmp.Or(validateScheme(c), validateFields(c), validateTurns(c))
}

// validateFields refuses a field that the scheme would pass over. Quorums would then be
// counted in another way than the trace meant.
func validateFields(c *history.Config) error {
	only := func(given bool, field string, schemes ...history.Scheme) error {
		if given && !slices.Contains(schemes, c.Scheme) {
			return fmt.Errorf("the scheme %s has no %q, which is for %s", c.Scheme, field, spelling.Join(schemes, ", "))
		}
		return nil
	}
	return cmp.Or(
		only(len(c.Next) > 0, "next", history.Joint),
		only(c.Primary != "", "primary", history.PrimaryBackup),
		only(c.Quorum != 0, "quorum", history.DynamicQuorum, history.Flexible, history.Weighted),
		only(c.Promises != 0, "promises", history.Flexible),
		only(c.Fast != 0, "fast", history.Flexible),
		only(len(c.Weights) > 0, "weights", history.Weighted),
	)
}

func validateScheme(c *history.Config) error {
	switch c.Scheme {
	case history.Weighted:
		return validateWeights(c)
	case history.Single, history.Joint, history.Chain:
	case history.PrimaryBackup:
		if c.Primary == "" {
			return fmt.Errorf("the scheme %s needs a primary", c.Scheme)
		}
		return nil
	case history.DynamicQuorum:
		if c.Quorum < 1 {
			return fmt.Errorf("the scheme %s needs a quorum of 1 or more", c.Scheme)
		}
	case history.Flexible:
		if c.Quorum < 1 || c.Promises < 1 || c.Fast < 0 {
			return fmt.Errorf("the scheme %s needs a quorum and promises of 1 or more, and a fast quorum that is not negative", c.Scheme)
		}
	default:
		return fmt.Errorf("%q is not a scheme: use %s, %s, %s, %s, %s, %s or %s",
			c.Scheme, history.Single, history.Joint, history.PrimaryBackup, history.DynamicQuorum, history.Flexible, history.Chain, history.Weighted)
	}
	if len(c.Voters) == 0 {
		return fmt.Errorf("the scheme %s needs voters", c.Scheme)
	}
	return nil
}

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
