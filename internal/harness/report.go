package harness

import (
	"context"
	"maps"
	"path"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ado"
	"github.com/adochaos/adochaos/internal/checker/linearizable"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/results/report"
)

// WriteReport writes only the run's HTML report, to file.
func (s *Stored) WriteReport(ctx context.Context, file string) error {
	var inside report.Inside
	for _, part := range s.records.parts() {
		for _, stream := range part.streams {
			switch c := stream.Stream.(type) {
			case *qtree.Checker:
				for _, tree := range c.Trees() {
					tree.Name = treeIn(part.object, tree.Name)
					inside.Trees = append(inside.Trees, tree)
				}
			case *ado.Checker:
				for _, tree := range c.Trees() {
					tree.Name = treeIn(part.object, tree.Name)
					inside.Caches = append(inside.Caches, tree)
				}
			}
		}
	}
	if s.run.Summary.Checks[checker.Linearizable].Verdict == checker.Invalid {
		var err error
		if inside.Porcupine, err = linearizable.Visualize(ctx, s.records.modelled(), s.lin); err != nil {
			s.run.Warnings = append(s.run.Warnings, "Porcupine's view is missing: "+err.Error())
		}
	}
	return report.WriteRun(file, s.records.merge(s.run), inside)
}

func treeIn(object, tree string) string {
	if object == "" {
		return tree
	}
	return path.Join(object, tree)
}

// merge returns a run over several objects as if it had one cluster, whose nodes and trees
// have their objects in their names.
func (r *records) merge(run *results.Run) *results.Run {
	if len(r.objects) == 0 {
		return run
	}
	rename := func(events []history.Event) []history.Event {
		events = slices.Clone(events)
		for i := range events {
			e := &events[i]
			e.Node, e.Tree = e.Node.In(e.Object), treeIn(e.Object, e.Tree)
		}
		return events
	}
	merged, summary := *run, *run.Summary
	merged.Events, merged.Summary, summary.Checks = rename(run.Events), &summary, maps.Clone(summary.Checks)
	// The page looks up evidence in one history: that of the first finding.
	ofMethods := func(f results.Finding) bool {
		return len(f.Ops) > 0 && f.Ops[0].Key != nil
	}
	findings := summary.Findings()
	showMethods := ofMethods(findings[0])
	if showMethods {
		merged.Ops, merged.Methods = slices.Clone(run.Methods), nil
		for i := range merged.Ops {
			op := &merged.Ops[i]
			op.Node = op.Node.In(objectOf(op))
		}
	}
	for _, f := range findings {
		if f.Events = rename(f.Events); ofMethods(f) != showMethods {
			f.Ops = nil
		}
		summary.Checks[f.Check] = f.Result
	}
	return &merged
}

// share returns what one object's nodes had of a run.
func (r *records) share(run *results.Run) *results.Run {
	share := results.Run{Dir: run.Dir, Summary: run.Summary, Complete: run.Complete}
	share.Events = slices.DeleteFunc(slices.Clone(run.Events), func(e history.Event) bool { return e.Object != r.object })
	for _, i := range run.Incidents {
		if local, concerned := r.localize(&i); concerned {
			share.Incidents = append(share.Incidents, local)
		}
	}
	return &share
}
