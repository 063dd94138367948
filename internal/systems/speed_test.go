package systems_test

import (
	"reflect"
	"runtime"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/measure"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/systems"
	"github.com/adochaos/adochaos/internal/workloads"
)

func oneCore(b *testing.B) {
	before := runtime.GOMAXPROCS(1)
	b.Cleanup(func() { runtime.GOMAXPROCS(before) })
}

func lookup(t testing.TB, name string) *systems.System {
	t.Helper()
	s, err := systems.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// BenchmarkSpeed simulates and checks the default test, on one core.
func BenchmarkSpeed(b *testing.B) {
	oneCore(b)
	for _, v := range variants(b) {
		b.Run(v.name, func(b *testing.B) {
			target := 200.0
			switch s := lookup(b, v.plan.System); {
			case s.Name == "raft":
				target = 300
			case s.Liars != nil:
				target = 100
			}
			recipe, runner := compile(b, v.plan), &harness.Runner{}
			for b.Loop() {
				start, simulated := measure.CPU(), 0.0
				for seed := range uint64(20) {
					simulated += run(b, runner, recipe.Test(seed), harness.RunOptions{}).Seconds
				}
				speed := simulated / (measure.CPU() - start).Seconds()
				if b.ReportMetric(speed, "x-real-time"); speed < target {
					b.Errorf("%.0f times real time, want %.0f", speed, target)
				}
			}
		})
	}
}

// gauge stands between a node and its host, and follows the size of its file.
type gauge struct {
	node.Env
	node node.Node
	size int
}

func (g *gauge) Disk() node.Disk { return g }

func (g *gauge) Load() ([]byte, error) {
	data, err := g.Env.Disk().Load()
	g.size = len(data)
	return data, err
}

func (g *gauge) Append(data []byte, done func(error)) {
	g.size += len(data)
	g.Env.Disk().Append(data, done)
}

func (g *gauge) Replace(data []byte, done func(error)) {
	g.size = len(data)
	g.Env.Disk().Replace(data, done)
}

// footprint returns the most memory and disk that any honest node held in a run under
// all faults, sampled every second.
func footprint(b *testing.B, test *harness.Test) (memory, disk int) {
	var gauges [node.MaxID + 1]*gauge
	system := *lookup(b, test.System)
	build := system.Protocol
	system.Protocol = func(spec node.Spec) (node.Protocol, error) {
		p, err := build(spec)
		boot := p.Boot
		p.Boot = func(env node.Env) node.Node {
			g := &gauge{Env: env}
			if g.node = boot(g); !test.Byzantine.Has(env.Self()) {
				gauges[env.Self()] = g
			}
			return g.node
		}
		return p, err
	}
	var next time.Duration
	summary := run(b, &harness.Runner{System: &system}, test, harness.RunOptions{Progress: func(s harness.Status) {
		if s.Elapsed < next {
			return
		}
		next += time.Second
		for _, g := range gauges {
			if g != nil {
				memory, disk = max(memory, measure.Size(reflect.ValueOf(g.node), reflect.TypeFor[*gauge]())), max(disk, g.size)
			}
		}
	}})
	if summary.Verdict != checker.Valid {
		b.Fatal(explain(summary))
	}
	return memory, disk
}

// BenchmarkFootprint compares one run of ten times the usual length with ten usual
// ones, so that both sides see as many faults. Growth with the length would give 10.
func BenchmarkFootprint(b *testing.B) {
	const mostGrowth = 2
	for _, v := range variants(b) {
		if lookup(b, v.plan.System).Serves()[0] == workloads.Consensus {
			// Its keys keep coming, and a decision must be kept for good.
			continue
		}
		b.Run(v.name, func(b *testing.B) {
			for b.Loop() {
				var memory, disk int
				for seed := range uint64(10) {
					m, d := footprint(b, compile(b, v.plan).Test(seed))
					memory, disk = max(memory, m), max(disk, d)
				}
				long := v.plan
				long.TimeLimit = 10 * harness.DefaultTimeLimit
				longMemory, longDisk := footprint(b, compile(b, long).Test(0))
				b.ReportMetric(float64(memory)/1e3, "kB-memory")
				b.ReportMetric(float64(longMemory)/1e3, "kB-memory-10x")
				b.ReportMetric(float64(disk)/1e3, "kB-disk")
				b.ReportMetric(float64(longDisk)/1e3, "kB-disk-10x")
				if longMemory > mostGrowth*memory || longDisk > mostGrowth*disk {
					b.Errorf("memory went from %d to %d bytes and disk from %d to %d", memory, longMemory, disk, longDisk)
				}
			}
		})
	}
}
