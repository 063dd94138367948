package report

import (
	"cmp"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ado"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
)

// The budgets of a forest. The first tree, which is open, gets the most nodes.
const (
	maxTrees      = 30
	maxFirstNodes = 2500
	maxOtherNodes = 80
	maxFactText   = 300
)

// Inside is what the checkers built on the way to their verdicts. A report leaves
// out the section for a field that is empty.
type Inside struct {
	// Trees is the result of the qtree checker's Trees.
	Trees []qtree.Tree
	// Caches is the result of the ado checker's Trees.
	Caches []ado.Tree
	// Porcupine is the page that linearizable.Visualize wrote for a bad key.
	Porcupine []byte
}

// blame holds the events that the checks gave as evidence, by tree and round.
type blame map[string]map[history.Round][]*history.Event

func newBlame(problems []results.Finding) blame {
	b := blame{}
	for _, f := range problems {
		if f.Verdict != checker.Invalid {
			continue
		}
		for i := range f.Events {
			e := &f.Events[i]
			if e.Op == history.Input || e.Op == history.Output {
				// Their rounds count turtles, and name no node of a tree.
				continue
			}
			if b[e.Tree] == nil {
				b[e.Tree] = map[history.Round][]*history.Event{}
			}
			b[e.Tree][e.Round] = append(b[e.Tree][e.Round], e)
		}
	}
	return b
}

func forests(in Inside, problems []results.Finding, near focus) []forest {
	var all []forest
	blamed := newBlame(problems)
	if len(in.Trees) > 0 {
		all = append(all, quorumForest(in.Trees, blamed, near))
	}
	if len(in.Caches) > 0 {
		all = append(all, cacheForest(in.Caches, blamed, near))
	}
	// The first problem's own picture goes under its explanation.
	if len(problems) > 0 && problems[0].Check == checker.ADO {
		slices.Reverse(all)
	}
	return all
}

// interest is what makes one tree among thousands worth showing.
type interest struct {
	blamed bool
	// abandoned counts the nodes off the trunk.
	abandoned, size int
}

// plant fills f with the most interesting of n trees.
func (f *forest) plant(n int, rate func(i int) interest, show func(i, limit int) shownTree) {
	rates, order := make([]interest, n), make([]int, n)
	for i := range n {
		rates[i], order[i] = rate(i), i
	}
	slices.SortStableFunc(order, func(i, j int) int {
		a, b := rates[i], rates[j]
		switch {
		case a.blamed == b.blamed:
			return cmp.Or(b.abandoned-a.abandoned, b.size-a.size)
		case a.blamed:
			return -1
		default:
			return +1
		}
	})
	f.Total = n
	limit := maxFirstNodes
	for _, i := range order[:min(n, maxTrees)] {
		tree := show(i, limit)
		tree.Name, tree.Size = "tree "+cmp.Or(phrase.Clip(tree.Name, 30), "without a name"), rates[i].size
		if rates[i].blamed {
			tree.Name += " (breaks a rule)"
		}
		f.Trees, limit = append(f.Trees, tree), maxOtherNodes
	}
}

// fact adds a line to a node's details, unless there is nothing to say.
func (n *shownNode) fact(name, text string) {
	if text != "" {
		n.Facts = append(n.Facts, [2]string{name, phrase.Clip(text, maxFactText)})
	}
}

func (n *shownNode) cite(evidence []*history.Event) {
	for _, e := range evidence {
		n.fact("evidence", phrase.Node(e.Node)+" "+phrase.Event(e))
	}
}
