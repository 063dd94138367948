package filecheck

import (
	"context"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/results/report"
)

func reportHistory(ctx context.Context, path string, out *Outcome, log *history.Log, lin linearizable.Options) error {
	ops := make([]history.Op, log.Len())
	for i := range ops {
		log.At(i, &ops[i])
	}
	run, result := &results.Run{}, out.Finding().Result
	if !slices.ContainsFunc(ops, func(op history.Op) bool { return op.Time != 0 }) {
		run.Warnings = []string{"the history has no times, so the charts give each of its entries a millisecond"}
		for i := range ops {
			ops[i].Time = time.Duration(ops[i].Index) * time.Millisecond
		}
		result.Ops = slices.Clone(result.Ops)
		for i := range result.Ops {
			result.Ops[i].Time = time.Duration(result.Ops[i].Index) * time.Millisecond
		}
	}
	var nemesis []history.Op
	var end time.Duration
	run.Ops = slices.DeleteFunc(ops, func(op history.Op) bool {
		if end = max(end, op.Time); op.Process == history.Nemesis {
			nemesis = append(nemesis, op)
		}
		return op.Process == history.Nemesis
	})
	run.Incidents = incidents(nemesis)
	run.Summary = &results.Summary{Ops: out.Ops, Faults: map[string]int{}, Seconds: end.Seconds()}
	for _, i := range run.Incidents {
		if i.Type == history.FaultStart {
			run.Summary.Faults[i.Nemesis]++
		}
	}
	var inside report.Inside
	if result.Verdict == checker.Invalid {
		var err error
		if inside.Porcupine, err = linearizable.Visualize(ctx, run.Ops, lin); err != nil {
			run.Warnings = append(run.Warnings, "Porcupine's view is missing: "+err.Error())
		}
	}
	return write(path, out, result, run, inside)
}

func reportTrace(path string, out *Outcome, events []history.Event, trees []qtree.Tree) error {
	return write(path, out, out.Finding().Result, &results.Run{Events: events, Summary: &results.Summary{Byzantine: out.Byzantine}}, report.Inside{Trees: trees})
}

func write(path string, out *Outcome, result checker.Result, run *results.Run, inside report.Inside) error {
	run.Complete, run.Warnings = true, slices.Concat(out.Warnings, result.Warnings, run.Warnings)
	run.Summary.Verdict, run.Summary.Checks = result.Verdict, map[checker.Name]checker.Result{out.Finding().Check: result}
	err := report.WriteFileCheck(path, out.File+" as "+string(out.Model), run, inside)
	if err == nil {
		out.Report = path
	}
	return err
}
