package report

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/history"
)

func (g graph) descends(node, ancestor int) bool {
	for node > ancestor {
		node = g[node].parent
	}
	return node == ancestor
}

// randomGraph takes any parent at all when cyclic is set, as a broken trace may.
func randomGraph(rng *rand.Rand, cyclic bool) graph {
	n := 1 + rng.IntN(40)
	return newGraph(n, func(id int) (vertex, int) {
		v := vertex{added: instant(rng.IntN(50)), committed: never, blamed: rng.IntN(60) == 0}
		if rng.IntN(4) == 0 {
			v.committed = instant(rng.IntN(50))
		}
		if cyclic {
			return v, rng.IntN(n+1) - 1
		}
		return v, max(id-1-rng.IntN(2)*rng.IntN(5), -1)
	})
}

func TestFatesAgreeWithTheirDefinition(t *testing.T) {
	for seed := range uint64(300) {
		g := randomGraph(rand.New(rand.NewPCG(seed, 0)), seed%2 == 0)
		trunk, dead := g.fates()
		for i := range g {
			wantTrunk, wantDead := never, never
			for j, other := range g {
				if g.descends(j, i) {
					wantTrunk = min(wantTrunk, other.committed)
				} else if !g.descends(i, j) {
					wantDead = min(wantDead, other.committed)
				}
			}
			if trunk[i] != wantTrunk || dead[i] != wantDead {
				t.Fatalf("seed %d, node %d: trunk %d and dead %d, want %d and %d", seed, i, trunk[i], dead[i], wantTrunk, wantDead)
			}
		}
	}
}

func TestPruningKeepsAncestryAndTheBlamed(t *testing.T) {
	const limit = 8
	for seed := range uint64(300) {
		g := randomGraph(rand.New(rand.NewPCG(seed, 0)), seed%2 == 0)
		var origin []int
		shown := g.prune(limit, focus{25}, func(i int) shownNode {
			origin = append(origin, i)
			return shownNode{}
		})
		if len(shown) > 2*limit || origin[0] != 0 {
			t.Fatalf("seed %d: kept %v", seed, origin)
		}
		blamed, hidden := 0, map[int]bool{}
		for _, v := range g {
			if v.blamed {
				blamed++
			}
		}
		for i, n := range shown[1:] {
			at := g[origin[i+1]].parent
			for range n.Skipped {
				if hidden[at] {
					t.Fatalf("seed %d: the fork at %d is hidden", seed, at)
				}
				hidden[at], at = true, g[at].parent
			}
			if at != origin[n.Parent] {
				t.Fatalf("seed %d: node %d hangs under %d, not %d", seed, origin[i+1], origin[n.Parent], at)
			}
			if n.Blamed && n.Pinned {
				blamed--
			}
		}
		if blamed != 0 {
			t.Fatalf("seed %d: %d blamed nodes are folded or gone", seed, blamed)
		}
	}
}

func TestGhostTimesAreWhenAnEdgeFirstReachedOver(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		nodes := make([]qtree.Node, 25)
		for i := range nodes {
			round := uint64(2*i + 2)
			parent := round - min(round, 1+rng.Uint64N(8))
			nodes[i] = qtree.Node{Round: history.NewRound(round), Parent: history.NewRound(parent), AddedAt: time.Duration(1+rng.IntN(99)) * time.Millisecond}
		}
		for i, got := range ghostTimes(nodes) {
			var want instant
			for _, higher := range nodes[i+1:] {
				if higher.Parent.Compare(nodes[i].Round) < 0 && (want == 0 || micros(higher.AddedAt) < want) {
					want = micros(higher.AddedAt)
				}
			}
			if got != want {
				t.Fatalf("seed %d, node %d: got %d, want %d", seed, i, got, want)
			}
		}
	}
}
