package tracetest

import (
	"runtime"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

// Cost returns the CPU time that fresh checks take to find events valid, their
// creation and the collection of their garbage included. It is the least of a few
// tries, each of a million events or more.
func Cost(b *testing.B, events []history.Event, fresh func() []checker.Stream) time.Duration {
	b.Helper()
	runs := 1 + 999_999/len(events)
	tries := make([]time.Duration, 5)
	for try := range tries {
		runtime.GC()
		start := cpuTime(b)
		for range runs {
			judge(b, events, fresh())
		}
		tries[try] = (cpuTime(b) - start) / time.Duration(runs)
	}
	return slices.Min(tries)
}

// Allocated returns the megabytes that checks allocate to find events valid,
// which is a bound on what they hold at any time.
func Allocated(b *testing.B, events []history.Event, fresh func() []checker.Stream) float64 {
	b.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	judge(b, events, fresh())
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc-before.TotalAlloc) / 1e6
}

// Scaling measures a million events against a hundred thousand, as the lines were
// written and with each node's lines arriving all at once, the worst of delays.
func Scaling(b *testing.B, trace func(n int) []history.Event, fresh func() []checker.Stream) {
	b.Helper()
	for _, order := range []string{"in-order", "node-by-node"} {
		b.Run(order, func(b *testing.B) {
			short, long := trace(100_000), trace(1_000_000)
			if order == "node-by-node" {
				short, long = slices.Concat(ByNode(short)...), slices.Concat(ByNode(long)...)
			}
			for b.Loop() {
				small := float64(Cost(b, short, fresh)) / float64(len(short))
				large := float64(Cost(b, long, fresh)) / float64(len(long))
				megabytes := Allocated(b, long, fresh)
				b.ReportMetric(large, "cpu-ns/event")
				b.ReportMetric(10*large/small, "x-for-10x")
				b.ReportMetric(megabytes, "MB")
				if megabytes > 500 {
					b.Errorf("a million events took %.0f MB, want under 500", megabytes)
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

func cpuTime(b *testing.B) time.Duration {
	b.Helper()
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
