package harness

import (
	"context"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness/diagram"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/results"
)

// explain returns the messages that led to the first violation of a run that has been
// judged. It returns nil unless that is one that a replay repeats.
func (rn *Runner) explain(first *run, stored *results.Run) *results.Diagram {
	t, findings := first.test, stored.Summary.Findings()
	if t.Backend != Sim || first.opts.Direct != nil || first.opts.Tap != nil || len(findings) == 0 || findings[0].Verdict != checker.Invalid {
		return nil
	}
	missing := func(why string) *results.Diagram {
		return &results.Diagram{Check: findings[0].Check, Rule: findings[0].Rule, Missing: why}
	}
	if rn.spoiled {
		return missing("a replay would run into the same endless loop")
	}
	finding, place := findings[0], 0
	if len(first.objects) > 0 {
		if len(finding.Events) == 0 {
			return missing("the violation lies in no one consensus group; " + results.MethodsFile + " has each step that the clients took")
		}
		o := first.objectNamed(finding.Events[0].Object)
		stored, finding.Ops, place = o.share(stored), nil, o.place
	}
	recorder := diagram.NewRecorder(stored, finding, t.Spec().Timeout())
	err := rn.replay(first.ctx, first, place, recorder)
	switch {
	case first.ctx.Err() != nil:
		return missing("the harness was interrupted; a replay of the run records one")
	case err != nil:
		return missing("the replay failed: " + err.Error())
	default:
		return recorder.Diagram()
	}
}

// replay runs a test again, for as long as the recorder of one group wants.
func (rn *Runner) replay(ctx context.Context, first *run, place int, recorder *diagram.Recorder) error {
	r := &run{ctx: ctx, test: first.test, records: newRecords(first.test, first.system, nil)}
	if err := r.divide(); err != nil {
		return err
	}
	g := r.groups[place]
	g.verbatim, g.protocol = true, recorder.Wrap(g.protocol, func() time.Duration { return r.loop.Now() })
	// The verdict is known, so checks are needed only if they decide when the run ends.
	if !slices.ContainsFunc(r.streams, func(s stream) bool { _, waits := s.Stream.(checker.Eventual); return waits }) {
		r.streams = nil
	}
	r.opts = RunOptions{Event: recorder.Event, Op: recorder.Op, Progress: func(Status) {
		if r.ops = r.ops[:0]; recorder.Done() {
			r.loop.Stop()
		}
	}}
	if g != r {
		r.opts.Op, r.opts.Event = nil, func(e *history.Event) {
			if e.Object == g.object {
				recorder.Event(e)
			}
		}
	}
	rn.simulate(r)
	return r.failure
}
