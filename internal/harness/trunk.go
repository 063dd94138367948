package harness

import (
	"cmp"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/history"
)

// trunk yields the commands that the trace says were decided, in their order. It is
// only a proposal, which the check of the history verifies if it would have to search.
func (r *records) trunk(yield func(command string) bool) {
	var trees []qtree.Tree
	var commandOf func(value string) string
	for _, s := range r.streams {
		if c, ok := s.Stream.(*qtree.Checker); ok {
			trees, commandOf = c.Trees(), c.Command
		}
	}
	// Where each slot of a log is a tree, its name is its number.
	slices.SortFunc(trees, func(a, b qtree.Tree) int { return cmp.Or(len(a.Name)-len(b.Name), cmp.Compare(a.Name, b.Name)) })
	for _, tree := range trees {
		for _, node := range tree.Nodes {
			for value := range strings.SplitSeq(node.Value, history.BatchSeparator) {
				if node.OnTrunk && !yield(commandOf(value)) {
					return
				}
			}
		}
	}
}
