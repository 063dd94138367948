package quorum_test

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/history"
)

func weighted(least int, weights ...int) *history.Config {
	c := &history.Config{Scheme: history.Weighted, Weights: weights, Quorum: least}
	for i := range weights {
		c.Voters = append(c.Voters, history.Node(rune('a'+i)))
	}
	return c
}

func TestWeightedQuorumsShareTheirOverlap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := weighted(rapid.IntRange(1, 15).Draw(t, "quorum"), rapid.SliceOfN(rapid.IntRange(0, 5), 1, 5).Draw(t, "weights")...)
		pick := func(mask int) (nodes []history.Node, weight int) {
			for i, voter := range c.Voters {
				if mask>>i&1 == 1 {
					// A repeat and a stranger must count for nothing.
					nodes, weight = append(nodes, voter, voter, "stranger"), weight+c.Weights[i]
				}
			}
			return nodes, weight
		}
		for x := range 1 << len(c.Voters) {
			first, weight := pick(x)
			if quorum.Is(c, first) != (weight >= c.Quorum) {
				t.Fatalf("%v weighs %d, and is judged otherwise", first, weight)
			}
			for y := range x + 1 {
				second, _ := pick(y)
				_, shared := pick(x & y)
				if quorum.Is(c, first) && quorum.Is(c, second) && (shared < quorum.Overlap(c) || shared == 0 && quorum.MayFollow(c, c)) {
					t.Fatalf("%v and %v share only %d", first, second, shared)
				}
			}
		}
	})
}

func TestWeightsBelongToTheirVoters(t *testing.T) {
	c, reordered := weighted(3, 3, 1), weighted(3, 1, 3)
	if quorum.Same(c, reordered) || quorum.MayFollow(c, reordered) {
		t.Error("the weights have changed hands, and that went unnoticed")
	}
	if reordered.Voters = []history.Node{"b", "a"}; !quorum.Same(c, reordered) {
		t.Error("the order of the voters must not matter")
	}
	if got, want := quorum.Describe(c), "a weight of 3 from {a: 3, b: 1}"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestBadWeightsAndTurnsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*history.Config){
		"one weight for each":    func(c *history.Config) { c.Weights = c.Weights[1:] },
		"distinct voters":        func(c *history.Config) { c.Voters[1] = "a" },
		"weights from 0":         func(c *history.Config) { c.Weights[0] = -1 },
		"the sum of the weights": func(c *history.Config) { c.Quorum = 5 },
		"not a method quorum":    func(c *history.Config) { c.Method = "all" },
		"need leaders":           func(c *history.Config) { c.Pipelined = true },
	} {
		c := weighted(3, 3, 1)
		if err := quorum.Validate(c); err != nil {
			t.Fatal(err)
		}
		spoil(c)
		if err := quorum.Validate(c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error that says %q", err, want)
		}
	}
}
