package harness

import (
	"cmp"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// trunk yields the commands that the trace says were decided, in their order. It is
// only a proposal, which the check of the history verifies if it would have to search.
func (r *records) trunk(yield func(command string) bool) {
	for _, part := range r.parts() {
		if !part.ownTrunk(yield) {
			return
		}
	}
}

func (r *records) ownTrunk(yield func(command string) bool) bool {
	var trees []qtree.Tree
	var commandOf func(value string) string
	for _, s := range r.streams {
		if c, ok := s.Stream.(*qtree.Checker); ok {
			trees, commandOf = c.Trees(), c.Command
		}
	}
	// Where each slot of a log is a tree, its name is its number.
	slices.SortFunc(trees, func(a, b qtree.Tree) int { return cmp.Or(len(a.Name)-len(b.Name), cmp.Compare(a.Name, b.Name)) })
	seen := sessions{}
	for _, tree := range trees {
		for _, node := range tree.Nodes {
			if !node.OnTrunk {
				continue
			}
			for value := range strings.SplitSeq(node.Value, history.BatchSeparator) {
				if command := commandOf(value); seen.admit(tree.Name, smr.Command(command)) && !yield(command) {
					return false
				}
			}
		}
	}
	return true
}

// sessions holds each client's latest command, since a machine passes over an older one
// that is decided after it. In an order with such a command, a sum would be wrong for good.
type sessions map[session]uint64

type session struct {
	// machine is empty unless each key has a tree and a machine of its own.
	machine string
	client  node.Client
}

func (s sessions) admit(tree string, c smr.Command) bool {
	id := c.ID()
	at := session{client: id.Client}
	if tree == c.Key() {
		if at.machine = tree; c.ReadOnly() {
			return true
		}
	}
	if id.Seq < s[at] {
		return false
	}
	s[at] = id.Seq
	return true
}
