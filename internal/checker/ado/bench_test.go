package ado_test

import (
	"fmt"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ado"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
)

func alone() []checker.Stream { return []checker.Stream{fresh()} }

func besideQTree() []checker.Stream {
	q := qtree.New(qtree.Options{Model: qtree.SMR})
	return []checker.Stream{q, ado.New(ado.Options{Ledger: q.Ledger()})}
}

func BenchmarkADO(b *testing.B) {
	b.Run("calm", func(b *testing.B) { tracetest.Scaling(b, tracetest.Model{Calm: 100}.Trace, alone) })
	b.Run("stormy", func(b *testing.B) { tracetest.Scaling(b, tracetest.Model{}.Trace, alone) })
}

// The lengths are those of simulated runs of 3 and 30 seconds.
func BenchmarkBothChecks(b *testing.B) {
	for _, n := range []int{3_600, 36_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			events := tracetest.Model{Calm: 100}.Trace(n)
			for b.Loop() {
				b.ReportMetric(float64(tracetest.Cost(b, events, besideQTree))/float64(len(events)), "cpu-ns/event")
			}
		})
	}
}
