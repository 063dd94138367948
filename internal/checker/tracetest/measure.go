package tracetest

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/measure"
)

// Cost returns, for each trace, the nanoseconds of CPU time an event that fresh
// checks take to find it valid, their creation and the collection of their garbage
// included. Each is the least of a few tries, and the traces take turns so that a
// busy machine slows them alike. A short trace is read from as many copies as fill
// the longest, or only its input would stay in the processor's caches.
func Cost(b *testing.B, fresh func() []checker.Stream, traces ...[]history.Event) []float64 {
	b.Helper()
	const tries, eventsPerTry = 5, 700_000
	costs := slices.Repeat([]float64{math.Inf(1)}, len(traces))
	longest := len(slices.MaxFunc(traces, func(a, b []history.Event) int { return len(a) - len(b) }))
	copies := make([][]history.Event, len(traces))
	for i, events := range traces {
		copies[i] = slices.Repeat(events, longest/len(events))
	}
	for range tries {
		for i, events := range traces {
			runs := 1 + eventsPerTry/len(events)
			runtime.GC()
			start := measure.CPU()
			for run := range runs {
				from := run * len(events) % len(copies[i])
				judge(b, copies[i][from:from+len(events)], fresh())
			}
			costs[i] = min(costs[i], float64(measure.CPU()-start)/float64(runs*len(events)))
		}
	}
	return costs
}

// Allocated returns the megabytes that checks allocate to find events valid,
// which is a bound on what they hold at any time, and in how many pieces.
func Allocated(b *testing.B, fresh func() []checker.Stream, events []history.Event) (megabytes, pieces float64) {
	b.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	judge(b, events, fresh())
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc-before.TotalAlloc) / 1e6, float64(after.Mallocs - before.Mallocs)
}

// Target is what a check may take for a long trace.
type Target struct {
	Events    int
	Megabytes float64
	// Growth is how many times longer it may take than a trace of a tenth the length.
	Growth float64
}

// Hold measures checks against the target, on the lines as they were written and
// with each node's lines arriving all at once, the worst of delays. That order
// passes over the whole state once for each node, out of the processor's caches,
// so it is allowed twice the growth: still far from the 100 of quadratic time.
func (t Target) Hold(b *testing.B, trace func(n int) []history.Event, fresh func() []checker.Stream) {
	b.Helper()
	for _, order := range []string{"in-order", "node-by-node"} {
		b.Run(order, func(b *testing.B) {
			short, long, limit := trace(t.Events/10), trace(t.Events), t.Growth
			if order == "node-by-node" {
				short, long = slices.Concat(ByNode(short)...), slices.Concat(ByNode(long)...)
				limit *= 2
			}
			for b.Loop() {
				costs := Cost(b, fresh, short, long)
				growth := 10 * costs[1] / costs[0]
				megabytes, _ := Allocated(b, fresh, long)
				b.ReportMetric(costs[1], "cpu-ns/event")
				b.ReportMetric(growth, "x-for-10x")
				b.ReportMetric(megabytes, "MB")
				if megabytes > t.Megabytes || growth > limit {
					b.Errorf("%d events took %.0f MB and %.1f times as long as a tenth of them (%.0f ns each), want at most %.0f MB and %.0f times",
						t.Events, megabytes, growth, costs[1], t.Megabytes, limit)
				}
			}
		})
	}
}

func judge(b *testing.B, events []history.Event, checks []checker.Stream) {
	b.Helper()
	for i := range events {
		for _, c := range checks {
			c.Event(&events[i])
		}
	}
	for _, c := range checks {
		if r := c.Result(true); r.Verdict != checker.Valid {
			b.Fatalf("got %+v", r)
		}
	}
}
