package qtree_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/history"
)

// parentOf returns an add's parent, which if left out is the highest committed
// round below it.
func parentOf(add history.Event, all []history.Event) history.Round {
	if !add.Parent.IsZero() {
		return add.Parent
	}
	parent := history.Root()
	for _, e := range all {
		if e.Op == history.Commit && e.Tree == add.Tree && e.Round.Compare(add.Round) < 0 && parent.Compare(e.Round) < 0 {
			parent = e.Round
		}
	}
	return parent
}

func findAdd(events []history.Event, tree string, round history.Round) int {
	return slices.IndexFunc(events, func(e history.Event) bool { return e.Op == history.Add && e.Tree == tree && e.Round == round })
}

// reachesOver is the negation of property 4.
func reachesOver(add history.Event, all []history.Event) bool {
	parent := parentOf(add, all)
	return add.Op == history.Add && slices.ContainsFunc(all, func(e history.Event) bool {
		return e.Op == history.Commit && e.Tree == add.Tree && parent.Compare(e.Round) < 0 && e.Round.Compare(add.Round) < 0
	})
}

// legal is Theorem 1, word for word, for e as the next step after done.
func legal(model qtree.Model, e history.Event, done, all []history.Event) bool {
	first := findAdd(done, e.Tree, e.Round)
	if e.Op == history.Commit {
		return first >= 0
	}
	parent := parentOf(e, all)
	if first >= 0 {
		return done[first].Value == e.Value && parentOf(done[first], all) == parent
	}
	if parent.IsRoot() {
		return !reachesOver(e, all)
	}
	among := done
	if e.Parent.IsZero() {
		among = all
	}
	p := findAdd(among, e.Tree, parent)
	return p >= 0 && parent.Compare(e.Round) < 0 && (model == qtree.SMR || among[p].Value == e.Value) && !reachesOver(e, all)
}

// someOrderIsLegal tries every interleaving of queues.
func someOrderIsLegal(model qtree.Model, queues [][]history.Event, done, all []history.Event) bool {
	for i, q := range queues {
		if len(q) == 0 || !legal(model, q[0], done, all) {
			continue
		}
		rest := slices.Clone(queues)
		rest[i] = q[1:]
		if someOrderIsLegal(model, rest, append(slices.Clip(done), q[0]), all) {
			return true
		}
	}
	return len(done) == len(all)
}

// drawTrace mostly names rounds that exist and keeps values, so that valid
// traces and near misses are both common.
func drawTrace(t *rapid.T, model qtree.Model) []history.Event {
	var events []history.Event
	rarely := func() bool { return rapid.IntRange(0, 11).Draw(t, "odd") == 7 }
	sometimes := func() bool { return rapid.IntRange(0, 5).Draw(t, "odd") == 3 }
	for range rapid.IntRange(1, 9).Draw(t, "length") {
		e := history.Event{
			Op: history.Add, Round: history.NewRound(rapid.Uint64Range(1, 9).Draw(t, "round")), Parent: history.Root(),
			Value: rapid.SampledFrom([]string{"x", "y"}).Draw(t, "value"),
		}
		if len(events) > 0 {
			old := rapid.SampledFrom(events).Draw(t, "old")
			switch rapid.IntRange(0, 5).Draw(t, "step") {
			case 0, 1:
				e = old
				e.Op = history.Commit
			case 2:
				e = old
			case 3, 4:
				e.Tree, e.Parent, e.Round = old.Tree, old.Round, history.NewRound(old.Round.Part(0)+rapid.Uint64Range(1, 3).Draw(t, "gap"))
				if !rarely() {
					e.Value = old.Value
				}
			}
		}
		if rarely() {
			e.Parent = history.NewRound(rapid.Uint64Range(0, 5).Draw(t, "parent"))
		}
		if sometimes() {
			e.Tree = rapid.SampledFrom([]string{"other", "1", "2", "5000"}).Draw(t, "tree")
		}
		if model == qtree.SingleDecree && sometimes() {
			e.Parent = history.Round{}
		}
		e.Node = rapid.SampledFrom(tracetest.Nodes("a,b,c")).Draw(t, "node")
		events = append(events, e)
	}
	if rapid.Bool().Draw(t, "permute") {
		return rapid.Permutation(events).Draw(t, "order")
	}
	return events
}

// status is Lemma 1, for a valid trace.
func status(tree string, round history.Round, all []history.Event) qtree.Status {
	result := qtree.Added
	for _, e := range all {
		switch {
		case e.Tree != tree:
		case e.Op == history.Commit && e.Round == round:
			return qtree.Committed
		case e.Op == history.Add && e.Round.Compare(round) > 0:
			ancestor := e.Round
			for ancestor.Compare(round) > 0 {
				ancestor = parentOf(all[findAdd(all, tree, ancestor)], all)
			}
			if ancestor != round {
				result = qtree.Ghost
			}
		}
	}
	return result
}

func TestAgreesWithNaiveTheorem1(t *testing.T) {
	for _, model := range []qtree.Model{qtree.SingleDecree, qtree.SMR} {
		traces := rapid.Custom(func(t *rapid.T) []history.Event { return drawTrace(t, model) })
		seen := map[checker.Rule]int{}
		for seed := range 10_000 {
			events := traces.Example(seed)
			want := someOrderIsLegal(model, tracetest.ByNode(events), nil, events)
			c := qtree.New(qtree.Options{Model: model})
			tracetest.Feed(c, tracetest.Shuffle(events, uint64(seed)))
			broken, got := c.Broken(), c.Result(true)
			if (got.Verdict == checker.Valid) != want || got.Verdict == checker.Unknown || want && broken {
				t.Fatalf("model %d, seed %d: got %+v, want valid = %v for %+v", model, seed, got, want, events)
			}
			for _, tree := range c.Trees() {
				for _, n := range tree.Nodes {
					if want && n.Status != status(tree.Name, n.Round, events) {
						t.Fatalf("model %d, seed %d: round %v of tree %q is %s in %+v", model, seed, n.Round, tree.Name, n.Status, events)
					}
				}
			}
			seen[got.Rule]++
		}
		for _, rule := range []checker.Rule{"", ledger.Fork, ledger.RoundReused, ledger.UnknownParent, ledger.CommitWithoutAdd, ledger.ParentNotLower} {
			if seen[rule] < 20 {
				t.Errorf("model %d: the traces hardly reach %q: %v", model, rule, seen)
			}
		}
	}
}

// Trees too large for brute force, to work the search tree behind property 4.
func TestForkIsCertainAtTheLineThatMakesIt(t *testing.T) {
	traces := rapid.Custom(func(t *rapid.T) []history.Event {
		var events []history.Event
		for r := uint64(1); r <= 60; r++ {
			e := history.Event{Node: "a", Op: history.Add, Round: history.NewRound(r), Parent: history.NewRound(r - 1)}
			if rapid.IntRange(0, 20).Draw(t, "jump") == 7 {
				e.Parent = history.NewRound(r - min(r, rapid.Uint64Range(2, 6).Draw(t, "back")))
			}
			events = append(events, e)
			if e.Op = history.Commit; rapid.IntRange(0, 5).Draw(t, "commit") == 3 {
				events = append(events, e)
			}
		}
		return rapid.Permutation(events).Draw(t, "order")
	})
	forks := 0
	for seed := range 300 {
		events := traces.Example(seed)
		c := qtree.New(qtree.Options{Model: qtree.SMR})
		for i := 0; i < len(events) && !c.Broken(); i++ {
			c.Event(&events[i])
			sofar := events[:i+1]
			if want := slices.ContainsFunc(sofar, func(e history.Event) bool { return reachesOver(e, sofar) }); c.Broken() != want {
				t.Fatalf("seed %d, line %d: broken = %v, want %v", seed, i, c.Broken(), want)
			}
		}
		if c.Broken() {
			forks++
		}
	}
	if forks < 30 || forks > 270 {
		t.Errorf("%d of 300 traces fork, want a mix", forks)
	}
}
