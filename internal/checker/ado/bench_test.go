package ado_test

import (
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ado"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
)

func alone() []checker.Stream { return []checker.Stream{fresh()} }

func besideQTree() []checker.Stream {
	q := qtree.New(qtree.Options{Model: qtree.SMR})
	return []checker.Stream{q, ado.New(ado.Options{Beside: q})}
}

// usualRun is about the number of events in a run of 30 seconds without faults.
// Faults make it fewer.
const usualRun = 18_000

func BenchmarkADO(b *testing.B) {
	target := tracetest.Target{Events: 10 * usualRun, Megabytes: 100, Growth: 12}
	b.Run("calm", func(b *testing.B) { target.Hold(b, tracetest.Model{Calm: 100}.Trace, alone) })
	b.Run("stormy", func(b *testing.B) { target.Hold(b, tracetest.Model{}.Trace, alone) })
}

// A campaign pays this for every seed.
func BenchmarkBothChecks(b *testing.B) {
	const limit = 200
	events := tracetest.Model{Calm: 100}.Trace(usualRun)
	for b.Loop() {
		cost := tracetest.Cost(b, besideQTree, events)[0]
		megabytes, pieces := tracetest.Allocated(b, besideQTree, events)
		b.ReportMetric(cost, "cpu-ns/event")
		b.ReportMetric(megabytes, "MB/run")
		b.ReportMetric(pieces, "allocs/run")
		if cost > limit {
			b.Errorf("an event took %.0f ns, want at most %d", cost, limit)
		}
	}
}
