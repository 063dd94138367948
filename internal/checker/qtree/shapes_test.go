package qtree_test

import (
	"maps"
	"testing"

	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
)

func TestShapes(t *testing.T) {
	type counts = map[qtree.Shape]int
	for _, c := range []struct {
		name  string
		model qtree.Model
		trace string
		want  counts
	}{
		{"a line", qtree.SMR, "a add 1.1 parent=0 value=x\na add 1.2 parent=1.1 value=y\na commit 1.2", counts{}},
		{"rivals of which none has won", qtree.SMR, "a add 1.1 parent=0 value=x\nb add 2.1 parent=0 value=y", counts{}},
		{
			"a deposed leader's entries", qtree.SMR,
			"a add 1.1 parent=0 value=x\na add 1.2 parent=1.1 value=y\nb add 2.1 parent=0 value=z\nb commit 2.1",
			counts{qtree.Branch: 1, qtree.LongBranch: 1},
		},
		{
			"an entry that is passed over, and then built on", qtree.SMR,
			"a add 1.1 parent=0 value=x\nb add 2.1 parent=0 value=y\na add 3.2 parent=1.1 value=z\na commit 3.2",
			counts{qtree.Branch: 1, qtree.RevivedGhost: 1, qtree.Inherited: 1},
		},
		{
			"a dead branch that forks, told out of order", qtree.SMR,
			"b add 2.2 parent=1.1 value=z\na add 1.1 parent=0 value=x\na add 1.2 parent=1.1 value=config members=a,b\nc add 3.1 parent=0 value=w\nc commit 3.1",
			counts{qtree.Branch: 1, qtree.LongBranch: 1, qtree.NestedFork: 1, qtree.DeadConfig: 1},
		},
		{
			"three ballots, and a fourth that repeats the decision", qtree.SingleDecree,
			"a add 1 value=x\nb add 2 value=y\nc add 3 value=z\nc commit 3\na add 4 value=z",
			counts{qtree.Branch: 2, qtree.WideFork: 1},
		},
	} {
		check := qtree.New(qtree.Options{Model: c.model})
		tracetest.Feed(check, tracetest.Parse(t, c.trace))
		if got := check.Shapes(); !maps.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}
