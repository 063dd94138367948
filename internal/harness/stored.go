package harness

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/systems"
)

// Stored is a run directory that has been judged.
type Stored struct {
	records *records
	run     *results.Run
	// lin is how the history was checked.
	lin     linearizable.Options
	damaged bool
}

// Load reads a run directory, even one that was cut short, and judges it afresh.
// It changes nothing there. tune, if not nil, may change how the history is checked.
func Load(ctx context.Context, catalog *systems.Catalog, dir string, tune func(*linearizable.Options)) (*Stored, error) {
	run, err := results.Load(dir)
	if err != nil {
		return nil, err
	}
	t, err := decodeTest(catalog, dir, run.Test)
	if err != nil {
		return nil, err
	}
	system, err := t.lookup()
	if err != nil {
		return nil, err
	}
	r := newRecords(t, system, nil)
	if err := r.checkObjects(run); err != nil {
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	for i := range run.Incidents {
		r.noteHole(&run.Incidents[i])
	}
	for i := range run.Methods {
		r.method(&run.Methods[i])
	}
	ops := run.Ops
	for i := range run.Events {
		for ; len(ops) > 0 && ops[0].Time <= run.Events[i].Time; ops = ops[1:] {
			r.op(&ops[0])
		}
		r.event(&run.Events[i])
	}
	for i := range ops {
		r.op(&ops[i])
	}
	for i := range run.Incidents {
		r.incident(&run.Incidents[i])
	}
	lin := r.linearizability()
	if tune != nil {
		tune(&lin)
	}
	s, err := r.judge(ctx, run.Complete, lin)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	stored := &Stored{records: r, run: run, lin: lin}
	if before := run.Summary; before != nil {
		stored.damaged = !run.Complete && before.Verdict != checker.Unknown && (before.Verdict != s.Verdict || before.Ops != s.Ops)
	}
	stored.place(s)
	return stored, nil
}

func (s *Stored) place(summary *results.Summary) {
	summary.Dir, summary.Replay, s.run.Summary = s.run.Dir, ReplayCommand(s.records.test.Catalog.Command(), s.run.Dir), summary
}

// Summary returns the verdict.
func (s *Stored) Summary() *results.Summary { return s.run.Summary }

// Damaged reports whether the directory holds a verdict that rests on records which
// are gone. Write would replace it with a poorer one.
func (s *Stored) Damaged() bool { return s.damaged }

// Warnings says what was missing from the directory.
func (s *Stored) Warnings() []string { return s.run.Warnings }

// Write writes the run's results.json, junit.xml and report.html.
func (s *Stored) Write(ctx context.Context) error {
	if err := results.WriteSummary(s.run.Dir, s.run.Summary); err != nil {
		return err
	}
	return s.WriteReport(ctx, filepath.Join(s.run.Dir, results.ReportFile))
}
