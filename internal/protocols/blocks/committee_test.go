package blocks

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/adochaos/adochaos/internal/protocols/node"
)

func subsets(c *Committee) (all []node.Set) {
	for s := node.Set(0); s <= c.Members; s += 2 {
		all = append(all, s)
	}
	return all
}

// inARow returns the longest run of views that the nodes lead, up to 3.
func inARow(c *Committee, s node.Set) (longest int) {
	for run, v := 0, View(1); v <= View(len(c.turns))+2; v++ {
		if run++; !s.Has(c.Leader(v)) {
			run = 0
		}
		longest = max(longest, run)
	}
	return min(longest, 3)
}

func TestQuorumsOfAnyWeightsMeetAndLead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		weights := rapid.SliceOfN(rapid.IntRange(1, 9), 1, 6).Draw(t, "weights")
		c := NewCommittee(node.First(len(weights)), rapid.SampledFrom([]Faults{Byzantine, Benign}).Draw(t, "faults"), weights)
		for _, a := range subsets(c) {
			if !c.HasHonest(a) && !c.IsSuperQuorum(c.Members&^a) {
				t.Fatalf("the liars %v can stop the rest", a)
			}
			if !c.IsSuperQuorum(a) {
				continue
			}
			if inARow(c, a) < 2 {
				t.Fatalf("the quorum %v never leads twice in a row", a)
			}
			for _, b := range subsets(c) {
				if c.IsSuperQuorum(b) && !c.HasHonest(a&b) {
					t.Fatalf("the quorums %v and %v may share only liars", a, b)
				}
			}
		}
	})
}

func TestEveryQuorumOfEqualsLeadsThreeViewsInARow(t *testing.T) {
	for n := 4; n <= 12; n++ {
		c := NewCommittee(node.First(n), Byzantine, nil)
		for _, s := range subsets(c) {
			if c.IsSuperQuorum(s) && inARow(c, s) < 3 {
				t.Errorf("%v of %d could never commit a chain", s, n)
			}
		}
	}
}
