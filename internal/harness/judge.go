package harness

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/atomicity"
	"github.com/adochaos/adochaos/internal/checker/conservation"
	"github.com/adochaos/adochaos/internal/checker/crash"
	"github.com/adochaos/adochaos/internal/checker/linearizable"
	"github.com/adochaos/adochaos/internal/checker/linearizable/model"
	"github.com/adochaos/adochaos/internal/checker/progress"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/workloads"
)

const (
	// searchLimit bounds the search for a linearization, which unique values make rare.
	searchLimit = 2 * time.Minute
	// maxReasons keeps a trouble that repeats from drowning the rest.
	maxReasons = 10
)

func (r *records) linearizability() linearizable.Options {
	kind := workloadOf(r.test.Workload)
	return linearizable.Options{
		Model: model.Name(kind.Model), Independent: kind.Shape == workloads.PerKey, Timeout: searchLimit, Parallel: 1, Order: r.trunk,
	}
}

// modelled returns the lines that are held against the model.
func (r *records) modelled() []history.Op {
	if workloadOf(r.test.Workload).Shape == workloads.PerObject {
		return r.methods
	}
	return r.ops
}

// judge ends the checks and gives the verdict. Unless the records are complete, a
// line that is missing proves nothing.
func (r *records) judge(ctx context.Context, complete bool, lin linearizable.Options) (*results.Summary, error) {
	t := r.test
	s := &results.Summary{
		Format: results.Format, Verdict: checker.Valid, Reasons: r.doubts(complete),
		System: t.System, Backend: string(t.Backend), Workload: string(t.Workload), Bug: t.Bug, Seed: t.Seed, Nodes: t.Nodes, Objects: t.Objects(), Byzantine: r.byzantine(),
		Ops: r.tally.ops, Faults: r.tally.faults, Seconds: r.tally.end.Seconds(),
		Counters: r.sumOf(func(part *records) map[string]int { return part.tally.counters() }), Shapes: r.sumOf((*records).shapes),
		Checks: make(map[checker.Name]checker.Result, len(t.Checks)),
	}
	for _, c := range r.system.Inside {
		if !slices.Contains(t.Checks, c.Name) {
			s.Skipped = append(s.Skipped, c.Name)
		}
	}
	covered := r.coverage(complete)
	if s.OutsideOnly = covered.none; covered.gap != "" {
		s.Reasons = append(s.Reasons, covered.gap)
	}
	if len(s.Reasons) > 0 {
		s.Verdict = checker.Unknown
	}
	for _, name := range t.Checks {
		if r.skips(covered, name) {
			continue
		}
		var (
			result checker.Result
			err    error
		)
		switch name {
		case checker.Linearizable:
			var found bool
			if result, found = linearizable.Impossible(r.ops); !found {
				result, err = linearizable.Check(ctx, r.modelled(), lin)
			}
		case checker.Conservation:
			result, err = conservation.Check(r.ops, r.methods, complete)
		case checker.Atomicity:
			result, err = atomicity.Check(r.ops)
		case checker.Crash:
			result = crash.Check(r.incidents)
		case checker.Progress:
			// A backend that has hung, or a node that was paused from outside, shows only at the stop.
			if result = progress.Check(r.incidents); result.Verdict == checker.Invalid && !complete {
				result = checker.Result{Explanation: "The cluster did not serve again, but the run was cut short before the backend was found sound."}
			}
		default:
			result = r.inside(name, complete && !covered.cut)
		}
		if err != nil {
			return nil, fmt.Errorf("cannot check the history: %w", err)
		}
		if result.Verdict == checker.Invalid {
			result.Faults = r.faultsAt(result.Time)
		}
		s.Checks[name], s.Verdict = result, s.Verdict.Worse(result.Verdict)
	}
	return s, nil
}

// doubts lists what keeps the run from being valid, whatever the checks say.
func (r *records) doubts(complete bool) []string {
	var reasons []string
	for _, i := range r.incidents {
		if i.Type == history.Trouble && len(reasons) < maxReasons && !slices.Contains(reasons, i.Text) {
			reasons = append(reasons, i.Text)
		}
	}
	if !complete {
		reasons = append(reasons, "it was cut short, so its records are not complete")
	}
	if r.tally.ops.OK == 0 {
		reasons = append(reasons, "no operation succeeded")
	}
	return reasons
}

// faultsAt describes the faults in force at a time, and those that ended just before:
// a violation often shows only when the fault that caused it is lifted.
func (r *records) faultsAt(at time.Duration) []string {
	lately := at - 3*r.test.Spec().Timeout()
	ended := map[int]time.Duration{}
	for _, i := range r.incidents {
		if i.Type == history.FaultStop && i.Time <= at {
			ended[i.Fault] = i.Time
		}
	}
	var faults []string
	for _, i := range r.incidents {
		if i.Type != history.FaultStart || i.Time > at {
			continue
		}
		switch end, over := ended[i.Fault]; {
		case !over:
			faults = append(faults, fmt.Sprintf("%s (since %s)", i.Text, phrase.Moment(i.Time)))
		case end < lately:
		case end == i.Time:
			faults = append(faults, fmt.Sprintf("%s (at %s)", i.Text, phrase.Moment(end)))
		default:
			faults = append(faults, fmt.Sprintf("%s (from %s, lifted at %s)", i.Text, phrase.Moment(i.Time), phrase.Moment(end)))
		}
	}
	return faults
}
