package harness

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/results"
)

func (t *Test) encode() ([]byte, error) { return json.MarshalIndent(t, "", "  ") }

// store makes the run's directory, and holds it until release.
func (r *records) store(parent, name string) (release func(), err error) {
	data, err := r.test.encode()
	if err != nil {
		return nil, err
	}
	if r.writer, err = results.Create(parent, name); err != nil {
		return nil, err
	}
	release = results.Hold(r.writer.Dir())
	if r.writer.WriteTest(data) != nil {
		release()
		return nil, r.writer.Close()
	}
	return release, nil
}

// conclude judges a run that has just ended and, if it is stored, writes the outcome.
func (r *records) conclude(ctx context.Context, explain func(*results.Run) *results.Diagram) (*results.Summary, error) {
	complete := r.noted(history.Ended)
	s, err := r.judge(ctx, complete, r.linearizability())
	if err != nil || r.writer == nil {
		return s, err
	}
	if err := r.writeOutcome(ctx, s, complete, explain); err != nil {
		verdict := s.Verdict.String()
		if s.Verdict == checker.Invalid {
			verdict += " (" + s.Findings()[0].Title() + ")"
		}
		return nil, fmt.Errorf("the run is %s, but it is not wholly stored: %w", verdict, err)
	}
	return s, nil
}

func (r *records) writeOutcome(ctx context.Context, s *results.Summary, complete bool, explain func(*results.Run) *results.Diagram) error {
	if err := r.writer.Close(); err != nil {
		return err
	}
	test, err := r.test.encode()
	if err != nil {
		return err
	}
	stored := &Stored{records: r, lin: r.linearizability(), run: &results.Run{
		Dir: r.writer.Dir(), Test: test, Ops: r.ops, Methods: r.methods, Events: r.events, Incidents: r.incidents, Complete: complete,
	}}
	stored.place(s)
	// The verdict is stored before the replay, which may take as long as the run did.
	if err := results.WriteSummary(s.Dir, s); err != nil {
		return err
	}
	if stored.run.Diagram = explain(stored.run); stored.run.Diagram != nil {
		if err := results.WriteDiagram(s.Dir, stored.run.Diagram); err != nil {
			return err
		}
	}
	return stored.WriteReport(ctx, filepath.Join(s.Dir, results.ReportFile))
}
