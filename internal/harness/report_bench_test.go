package harness

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/measure"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/settings"
)

// BenchmarkReport300k takes the worst case for the diagram: the faults come last, so
// nearly all of the run is replayed.
func BenchmarkReport300k(b *testing.B) {
	const quiet = 305 * time.Second
	p, err := plan("bug=local-read nemesis=partition rate=1000 concurrency=20 time-limit=20s")
	if err != nil {
		b.Fatal(err)
	}
	recipe, _ := p.Compile()
	test := recipe.Test(1)
	test.Schedule = append(nemesis.Schedule{{Wait: settings.Duration(quiet)}}, test.Schedule...)
	test.TimeLimit += settings.Duration(quiet)
	for b.Loop() {
		runner, start := &Runner{}, measure.CPU()
		var bare, simulated time.Duration
		// A search neither stores nor reports, so this is only for comparison.
		if _, err := new(Runner).Run(b.Context(), test, RunOptions{Progress: func(Status) { bare = measure.CPU() - start }}); err != nil {
			b.Fatal(err)
		}
		start = afterCollecting()
		s, err := runner.Run(b.Context(), test, RunOptions{Out: b.TempDir(), Progress: func(Status) { simulated = measure.CPU() - start }})
		if err != nil || s.Verdict != checker.Invalid || s.Ops.Total() < 300_000 {
			b.Fatalf("got %+v, %v", s, err)
		}
		stored, err := Load(b.Context(), nil, s.Dir, nil)
		if err != nil {
			b.Fatal(err)
		}
		path := filepath.Join(s.Dir, results.ReportFile)
		start = afterCollecting()
		stored.run.Diagram = runner.explain(&run{ctx: b.Context(), test: test, records: stored.records}, stored.run)
		replayed := measure.CPU() - start
		if err := stored.WriteReport(b.Context(), path); err != nil {
			b.Fatal(err)
		}
		all := measure.CPU() - start
		page, _ := os.ReadFile(path)
		b.ReportMetric(float64(s.Ops.Total()), "operations")
		b.ReportMetric(float64(len(page))/1e6, "MB")
		b.ReportMetric(simulated.Seconds(), "cpu-s/simulation")
		b.ReportMetric(bare.Seconds(), "cpu-s/unstored")
		b.ReportMetric(replayed.Seconds(), "cpu-s/replay")
		b.ReportMetric((all - replayed).Seconds(), "cpu-s/page")
		if len(page) >= 10e6 || all >= simulated || len(stored.run.Diagram.Steps) == 0 {
			b.Errorf("a page of %d bytes with %d steps took %v, and the run %v", len(page), len(stored.run.Diagram.Steps), all, simulated)
		}
		b.ReportMetric(float64(checkNothingDropped(b, stored.run, page)), "lines-near")
	}
}

// afterCollecting reads the clock when the garbage of the stage before is gone.
func afterCollecting() time.Duration {
	runtime.GC()
	return measure.CPU()
}

// checkNothingDropped looks in the page for each line within half a second of the violation, and counts them.
func checkNothingDropped(b *testing.B, run *results.Run, page []byte) (near int) {
	listed := map[string]int{}
	for _, record := range bytes.Split(page, []byte(`{"t":`))[1:] {
		stamp, _, _ := bytes.Cut(record, []byte(`,"n"`))
		listed[string(stamp)]++
	}
	at := run.Summary.Findings()[0].Time
	look := func(t time.Duration, source int, what string) {
		if (t - at).Abs() > time.Second/2 {
			return
		}
		near++
		key := fmt.Sprintf(`%d,"s":%d`, t.Microseconds(), source)
		if listed[key]--; listed[key] < 0 {
			b.Fatalf("the page lacks %s at %v", what, t)
		}
	}
	for i := range run.Events {
		look(run.Events[i].Time, 2, string(run.Events[i].Op))
	}
	for i := range run.Ops {
		look(run.Ops[i].Time, 3, string(run.Ops[i].F))
	}
	for i := range run.Incidents {
		look(run.Incidents[i].Time, 0, phrase.Incident(&run.Incidents[i]))
	}
	return near
}
