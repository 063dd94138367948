package qtree_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/history"
)

// oneBranch has a line of every kind that needs another before it. Its rounds lie
// on one branch, so a commit settles every lower round.
const oneBranch = `
	a,b promise 1 for=a | a elect 1 parent=0 voters=a,b
	a add 1.1 parent=0 | a add 1.2 parent=1.1 | a vote 1.1 | b vote 1.2 | a commit 1.1 voters=a,b | c apply 1.1
	b,c promise 2 for=b | b elect 2 parent=1.2 voters=b,c
	b add 2.3 parent=1.2 | b,c vote 2.3 | b commit 2.3 voters=b,c | a restore 1.2
`

// supported reports whether all that e rests on is among done.
func supported(e history.Event, done []history.Event) bool {
	has := func(op history.EventOp, match func(history.Event) bool) bool {
		return slices.ContainsFunc(done, func(d history.Event) bool { return d.Op == op && match(d) })
	}
	added := func(r history.Round) bool { return r.IsRoot() || findAdd(done, "", r) >= 0 }
	backed := func(op history.EventOp, match func(history.Event) bool) bool {
		return !slices.ContainsFunc(e.Voters, func(voter history.Node) bool {
			return !has(op, func(d history.Event) bool { return d.Node == voter && match(d) })
		})
	}
	covers := func(d history.Event) bool { return d.Round.Compare(e.Round) >= 0 }
	switch e.Op {
	case history.Add:
		return added(e.Parent)
	case history.Elect:
		return added(e.Parent) && backed(history.Promise, func(d history.Event) bool { return d.Round == e.Round && d.For == e.Node })
	case history.Commit:
		return added(e.Round) && backed(history.Vote, func(d history.Event) bool { return covers(d) && d.Round.Part(0) == e.Round.Part(0) })
	case history.Apply, history.Restore:
		return has(history.Commit, covers)
	}
	return true
}

// someOrderIsSupported tries every interleaving of three nodes' lines. Which lines
// are done depends only on how far each node is, so dead ends are remembered.
func someOrderIsSupported(queues [][]history.Event, at [3]int, deadEnds map[[3]int]bool) bool {
	done := slices.Concat(queues[0][:at[0]], queues[1][:at[1]], queues[2][:at[2]])
	for i, q := range queues {
		next := at
		next[i]++
		if at[i] < len(q) && !deadEnds[next] && supported(q[at[i]], done) && someOrderIsSupported(queues, next, deadEnds) {
			return true
		}
	}
	deadEnds[at] = true
	return len(done) == len(slices.Concat(queues...))
}

func TestWrongOnlyIfNoInterleavingIsRight(t *testing.T) {
	seen := map[checker.Verdict]int{}
	for seed := range uint64(3000) {
		rng, events := rand.New(rand.NewPCG(seed, 0)), tracetest.Parse(t, oneBranch)
		for range 1 + rng.IntN(3) {
			i := rng.IntN(len(events))
			moved := events[i]
			events = slices.Insert(slices.Delete(events, i, i+1), rng.IntN(len(events)), moved)
		}
		want := checker.Invalid
		if someOrderIsSupported(tracetest.ByNode(events), [3]int{}, map[[3]int]bool{}) {
			want = checker.Valid
		}
		c := qtree.New(qtree.Options{Model: qtree.SMR})
		tracetest.Feed(c, tracetest.Shuffle(events, seed))
		if got := c.Result(true); got.Verdict != want {
			t.Fatalf("seed %d: got %+v, want %v for %+v", seed, got, want, events)
		}
		seen[want]++
	}
	if seen[checker.Valid] < 300 || seen[checker.Invalid] < 300 {
		t.Errorf("want a mix of verdicts, got %v", seen)
	}
}
