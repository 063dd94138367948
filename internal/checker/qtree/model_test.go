package qtree_test

import (
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/history"
)

func TestSoundRunsAreValid(t *testing.T) {
	for seed := range uint64(1000) {
		c := qtree.New(qtree.Options{Model: qtree.SMR})
		tracetest.Feed(c, tracetest.Shuffle(tracetest.Model{Seed: seed}.Trace(400), seed))
		if got := c.Result(true); got.Verdict != checker.Valid {
			t.Fatalf("seed %d: got %+v", seed, got)
		}
	}
}

func TestKilledNodes(t *testing.T) { tracetest.RunKilled(t, fresh(qtree.SMR)) }

func TestDamagedTracesInAnyOrder(t *testing.T) { tracetest.RunDamaged(t, fresh(qtree.SMR)) }

func TestRepeatsFromAnyNodeChangeNothing(t *testing.T) {
	for seed := range uint64(300) {
		events := tracetest.Model{Seed: seed}.Trace(300)
		for _, e := range events {
			if e.Op == history.Commit || e.Op == history.Add && seed%2 == 0 {
				e.Node = "witness"
				events = append(events, e)
			}
		}
		c := qtree.New(qtree.Options{Model: qtree.SMR})
		tracetest.Feed(c, tracetest.Shuffle(events, seed))
		if got := c.Result(true); got.Verdict != checker.Valid {
			t.Fatalf("seed %d: got %+v", seed, got)
		}
	}
}
