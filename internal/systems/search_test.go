package systems_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"text/tabwriter"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/harness/shrink"
	"github.com/adochaos/adochaos/internal/measure"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/raft"
	"github.com/adochaos/adochaos/internal/systems"
)

// Searches start far apart, so that they have no seed in common.
const seedsApart = 1_000_000

// detection is the median of several searches for one bug.
type detection struct {
	cpu    time.Duration
	runs   int
	misses int
}

// detect counts a miss as the whole budget.
func detect(b *testing.B, plan harness.Plan, starts int, budget time.Duration) (d detection) {
	var (
		times []time.Duration
		runs  []int
	)
	recipe := compile(b, plan)
	for i := range uint64(starts) {
		start := measure.CPU()
		found, n := hunt(b, recipe, 1+i*seedsApart, func(int) bool { return measure.CPU()-start < budget })
		if found == nil {
			d.misses++
		}
		times, runs = append(times, min(measure.CPU()-start, budget)), append(runs, n)
	}
	d.cpu, d.runs = measure.Median(times), measure.Median(runs)
	return d
}

func (d detection) String() string {
	text := fmt.Sprintf("%.3f s, %d runs", d.cpu.Seconds(), d.runs)
	if d.misses > 0 {
		text += fmt.Sprintf(" (%d missed)", d.misses)
	}
	return text
}

// BenchmarkSearch compares three ways to find each of Raft's bugs. ADOCHAOS_BUDGET
// sets the processor time of one search.
func BenchmarkSearch(b *testing.B) {
	const starts, target = 5, 10
	budget := 10 * time.Second
	if given, err := time.ParseDuration(os.Getenv("ADOCHAOS_BUDGET")); err == nil {
		budget = given
	}
	oneCore(b)
	harness.TuneForSearch()
	for b.Loop() {
		bugs := raft.Bugs()
		var table strings.Builder
		w := tabwriter.NewWriter(&table, 0, 0, 2, ' ', 0)
		fmt.Fprintln(w, "bug\tguided, all checks\tguided, linearizable\trandom, linearizable")
		var overGuided, overRandom float64
		for _, bug := range bugs {
			plan := buggy("raft", bug.Name)
			all := detect(b, plan, starts, budget)
			plan.Checks = []checker.Name{checker.Linearizable}
			guided := detect(b, plan, starts, budget)
			plan.Strategy = nemesis.Random
			random := detect(b, plan, starts, budget)
			fmt.Fprintf(w, "%s\t%v\t%v\t%v\n", bug.Name, all, guided, random)
			overGuided += math.Log(float64(guided.cpu)/float64(all.cpu)) / float64(len(bugs))
			overRandom += math.Log(float64(random.cpu)/float64(all.cpu)) / float64(len(bugs))
		}
		w.Flush()
		// The testing package would cut so long a log short.
		fmt.Printf("Medians of %d searches of at most %v:\n%s", starts, budget, &table)
		b.ReportMetric(math.Exp(overGuided), "x-guided-linearizable")
		if b.ReportMetric(math.Exp(overRandom), "x-random"); math.Exp(overRandom) < target {
			b.Errorf("guided search is %.1f times as fast as random, want %d", math.Exp(overRandom), target)
		}
	}
}

// findsAlways gives a search a minute, from each of ten starting seeds.
func findsAlways(b *testing.B, name string, plan harness.Plan) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			d := detect(b, plan, 10, time.Minute)
			b.ReportMetric(d.cpu.Seconds(), "cpu-s-median")
			if b.ReportMetric(float64(d.runs), "runs-median"); d.misses > 0 {
				b.Errorf("%d searches of 10 missed it", d.misses)
			}
		}
	})
}

// BenchmarkForks looks for Raft's safety bugs with qtree and linearizable alone.
func BenchmarkForks(b *testing.B) {
	oneCore(b)
	harness.TuneForSearch()
	for _, bug := range raft.Bugs() {
		plan := buggy("raft", bug.Name)
		plan.Checks = []checker.Name{checker.QTree, checker.Linearizable}
		if load(b, filepath.Join(scenarios, "raft", bug.Name+".txt")).Expects[0].Check != checker.Progress {
			findsAlways(b, bug.Name, plan)
		}
	}
}

// BenchmarkDetection looks for every planted bug, with all checks.
func BenchmarkDetection(b *testing.B) {
	oneCore(b)
	harness.TuneForSearch()
	for _, s := range systems.All() {
		for _, bug := range s.Bugs {
			findsAlways(b, s.Name+"/"+bug.Name, buggy(s.Name, bug.Name))
		}
	}
}

// BenchmarkShrink shrinks three failures of each of Raft's bugs.
func BenchmarkShrink(b *testing.B) {
	const mostFaults, mostOps = 6, 20
	oneCore(b)
	harness.TuneForSearch()
	for b.Loop() {
		var (
			faults, ops []int
			times       []time.Duration
		)
		runner := &harness.Runner{}
		for _, bug := range raft.Bugs() {
			recipe := compile(b, buggy("raft", bug.Name))
			for i := range uint64(3) {
				found, _ := hunt(b, recipe, 1+i*seedsApart, func(int) bool { return true })
				start := measure.CPU()
				small, err := shrink.Shrink(b.Context(), recipe.Test(found.Seed), shrink.Options{Runner: runner})
				if err != nil {
					b.Fatal(err)
				}
				times = append(times, measure.CPU()-start)
				again, want := run(b, runner, small, harness.RunOptions{}), found.Findings()[0]
				if got := again.Checks[want.Check]; got.Verdict != checker.Invalid || got.Rule != want.Rule {
					b.Errorf("%s shrank to %s", explain(found), explain(again))
				}
				faults, ops = append(faults, again.FaultCount()), append(ops, again.Ops.Total())
			}
		}
		b.ReportMetric(measure.Median(times).Seconds(), "cpu-s-median")
		b.ReportMetric(float64(measure.Median(faults)), "faults-median")
		if b.ReportMetric(float64(measure.Median(ops)), "ops-median"); measure.Median(faults) > mostFaults || measure.Median(ops) > mostOps {
			b.Errorf("faults %v and operations %v, want medians of at most %d and %d", faults, ops, mostFaults, mostOps)
		}
	}
}
