package hotstuff

import (
	"testing"

	"github.com/adochaos/adochaos/internal/protocols/blocks"
)

func chainOf(grandparent, parent, block blocks.View) blocks.Chain {
	return blocks.Chain{Block: blocks.Ref{View: block}, Parent: blocks.Ref{View: parent}, Grandparent: blocks.Ref{View: grandparent}}
}

func TestSafeNodeLooksAtTheParent(t *testing.T) {
	for parent, want := range map[blocks.View]bool{4: false, 5: true, 6: true} {
		p := &blocks.Proposal{Block: blocks.Block{View: 9, Parent: blocks.Ref{View: parent}}}
		if got := safeNode(p, blocks.Ref{View: 5}); got != want {
			t.Errorf("locked on view 5, a block on view %d: got %v", parent, got)
		}
	}
}

func TestWhatACertificateLocksAndCommits(t *testing.T) {
	for i, c := range []struct {
		rules          blocks.Rules
		phase          blocks.Phase
		chain          blocks.Chain
		locks, commits blocks.View
	}{
		{basic(nil), prepare, chainOf(1, 2, 3), 0, 0},
		{basic(nil), preCommit, chainOf(1, 2, 3), 3, 0},
		{basic(nil), commit, chainOf(1, 2, 7), 7, 7},
		{chained(nil), prepare, chainOf(5, 6, 7), 6, 5},
		{chained(nil), prepare, chainOf(1, 2, 4), 2, 0},
		{chained(nil), prepare, chainOf(1, 3, 4), 3, 0},
	} {
		if locks, commits := c.rules.Locks(c.phase, c.chain).View, c.rules.Commits(c.phase, c.chain).View; locks != c.locks || commits != c.commits {
			t.Errorf("case %d locks view %d and commits view %d, want %d and %d", i, locks, commits, c.locks, c.commits)
		}
	}
}
