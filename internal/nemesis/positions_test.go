package nemesis

import (
	"testing"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// With n1 removed, n3 and n4 are a quorum. But in etcd's library, while they hold the
// change and have not applied it, they wait for three of the four and elect nobody.
func TestNodesThatHaveNotAppliedAChangeAreNotLeftAlone(t *testing.T) {
	for onApply, want := range map[bool]node.Set{true: node.SetOf(3, 4), false: 0} {
		n := New(Options{Members: node.First(4), ChangesOnApply: onApply})
		if got := n.unaware(); got != 0 {
			t.Errorf("before any change, %v are unaware", got)
		}
		round := history.NewRound(1, 2)
		n.Event(&history.Event{Node: "n1", Op: history.Add, Round: round, Config: &history.Config{Voters: node.SetOf(2, 3, 4).Names()}})
		for _, id := range []history.Node{"n1", "n2", "n3"} {
			n.Event(&history.Event{Node: id, Op: history.Apply, Round: round, Value: history.ConfigValue})
		}
		n.Event(&history.Event{Node: "n3", Op: history.Restore, Round: history.NewRound(1, 1)})
		if got := n.unaware(); got != want {
			t.Errorf("with ChangesOnApply %v, %q are unaware, want %q", onApply, got, want)
		}
	}
}
