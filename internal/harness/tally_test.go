package harness

import (
	"testing"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

func TestAChangeCountsOnceHoweverManyReportIt(t *testing.T) {
	var counts tally
	counts.event(&history.Event{Op: history.Configure, Config: &history.Config{Voters: node.First(3).Names()}})
	for _, by := range []history.Node{"n1", "n2"} {
		for size := 4; size <= 5; size++ {
			round := history.NewRound(1, uint64(size))
			counts.event(&history.Event{Node: by, Op: history.Add, Round: round, Config: &history.Config{Voters: node.First(size).Names()}})
			counts.event(&history.Event{Node: by, Op: history.Apply, Round: round, Value: history.ConfigValue})
		}
	}
	if counts.changes != 2 {
		t.Errorf("counted %d changes, want 2", counts.changes)
	}
}
