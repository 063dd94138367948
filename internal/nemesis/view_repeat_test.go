package nemesis

import (
	"testing"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

func TestAFollowerThatRepeatsOldChangesLeavesTheMembersAlone(t *testing.T) {
	var v view
	change := func(by history.Node, index uint64, voters node.Set) {
		round := history.NewRound(1, index)
		v.take(&history.Event{Node: by, Op: history.Add, Round: round, Value: history.ConfigValue, Config: &history.Config{Voters: voters.Names()}})
		v.take(&history.Event{Node: by, Op: history.Apply, Round: round, Value: history.ConfigValue})
	}
	change("n1", 1, node.First(4))
	change("n1", 2, node.First(5))
	change("n2", 1, node.First(4))
	if got := v.members(); got != node.First(5) || v.needed() != got {
		t.Errorf("the members are %v, and %v are needed", got, v.needed())
	}
}
