package systems_test

import (
	"fmt"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/measure"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/workloads"
)

// BenchmarkWorkloadChecks plays each workload on Raft under all faults, once with every
// check and once with none but crash, which costs nothing. The difference is the checking.
func BenchmarkWorkloadChecks(b *testing.B) {
	oneCore(b)
	for _, w := range workloads.OfMachine() {
		for _, length := range []struct {
			times settings.Duration
			seeds uint64
		}{{1, 10}, {10, 2}} {
			b.Run(fmt.Sprintf("%s/%dx", w.Name, length.times), func(b *testing.B) {
				plan := harness.Plan{Test: harness.Test{Backend: harness.Sim, Workload: w.Name, TimeLimit: length.times * harness.DefaultTimeLimit}}
				recipe, runner := compile(b, plan), &harness.Runner{}
				cost := func(test *harness.Test) time.Duration {
					// A difference doubles the noise, so each side is the least of three.
					var times [3]time.Duration
					for i := range times {
						runtime.GC()
						start := measure.CPU()
						if s := run(b, runner, test, harness.RunOptions{}); s.Verdict != checker.Valid {
							b.Fatal(explain(s))
						}
						times[i] = measure.CPU() - start
					}
					return slices.Min(times[:])
				}
				for b.Loop() {
					var simulating, checking time.Duration
					for seed := range length.seeds {
						test := recipe.Test(seed)
						both := cost(test)
						test.Checks = []checker.Name{checker.Crash}
						alone := cost(test)
						simulating, checking = simulating+alone, checking+both-alone
					}
					b.ReportMetric(1e3*simulating.Seconds()/float64(length.seeds), "ms-simulating")
					if b.ReportMetric(1e3*checking.Seconds()/float64(length.seeds), "ms-checking"); checking >= simulating {
						b.Errorf("checking took %v, and simulating %v", checking, simulating)
					}
				}
			})
		}
	}
}

// BenchmarkStoreLatency writes to the three stores as ADO §4.6 does, on three replicas for each
// object, with one client and with ten. The times are the simulator's.
func BenchmarkStoreLatency(b *testing.B) {
	stores := []workloads.Name{workloads.KV, workloads.KVLockFree, workloads.KVLock}
	for b.Loop() {
		fmt.Printf("Median latency of a set. ADO §4.6 reports the order %v.\n", stores)
		for _, system := range []string{"multi-paxos", "chain-replication", "raft"} {
			for _, clients := range []int{1, 10} {
				var medians []time.Duration
				for _, store := range stores {
					medians = append(medians, medianLatency(b, harness.Test{
						System: system, Workload: store, Backend: harness.Sim, Nodes: 3, Concurrency: clients,
						Nemeses: []nemesis.Name{}, Settings: settings.Values{"reads": "0"},
					}))
				}
				fmt.Printf("%-18s %2d clients  %v\n", system, clients, medians)
				if !slices.IsSorted(medians) {
					b.Errorf("%s with %d clients has another order", system, clients)
				}
			}
		}
	}
}

func medianLatency(b *testing.B, test harness.Test) time.Duration {
	var ops []history.Op
	s := run(b, &harness.Runner{}, compile(b, harness.Plan{Test: test}).Test(1), harness.RunOptions{Op: func(op *history.Op) { ops = append(ops, *op) }})
	if s.Verdict != checker.Valid {
		b.Fatal(explain(s))
	}
	var times []time.Duration
	for _, c := range phrase.Calls(ops) {
		if c.Done.Type == history.OK && !c.Done.ReadOnly {
			times = append(times, c.Done.Time-c.Invoke.Time)
		}
	}
	return measure.Median(times).Round(10 * time.Microsecond)
}
