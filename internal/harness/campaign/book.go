package campaign

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
)

// take books what a worker has done.
func (r *runner) take(d done) error {
	t, o := d.task, d.outcome
	died, dead := errors.AsType[*death](d.err)
	if d.err != nil && !dead {
		return d.err
	}
	if t.Debt == nil && t.Plan.Backend != harness.Sim && (dead || o.Tally.Runs == 0) {
		if rescued, err := r.rescue(t); err != nil {
			return err
		} else if rescued != nil {
			o, dead = rescued, false
		}
	}
	if dead {
		o = r.mourn(t, died)
	}
	var err error
	if t.Debt != nil {
		r.settle(t.Debt, o)
		err = r.discard(t.cell, t.Debt.Seed)
	} else {
		r.Backlog[t.cell].Spent += d.took
		err = r.book(t, o)
	}
	if o.Error != "" {
		return errors.New(o.Error)
	}
	return err
}

// book counts the runs of a search, and strikes their seeds off.
func (r *runner) book(t *task, o *outcome) error {
	if err := r.writeLines(r.lines, o.Lines); err != nil {
		return err
	}
	backlog := &r.Backlog[t.cell]
	if i := slices.Index(backlog.Seeds, t.Seeds); i >= 0 {
		_, rest := t.Seeds.cut(uint64(o.Tally.Runs))
		backlog.replace(i, rest)
	}
	r.count(t.cell, o.Tally, o.Faults, o.Counters, o.Shapes)
	for _, f := range o.Failures {
		k := r.kind(t.Name, f.failure)
		first := k.Count == 0
		k.Count++
		addSeeds(k, f.Seed)
		if first {
			if k.Explanation = f.Explanation; r.opts.Found != nil {
				r.opts.Found(k)
			}
		}
		switch keep := first || len(r.Found.Failures)+len(r.Owed) < r.Spec.Keep; {
		case o.Stored != nil && keep:
			if r.keep(k, o.Stored); first && f.Verdict == checker.Invalid {
				r.Owed = append(r.Owed, debt{Cell: t.cell, Seed: f.Seed, failure: f.failure, Shrink: true, Kept: true})
			}
		case o.Stored != nil:
			if err := os.RemoveAll(o.Stored.Dir); err != nil {
				return err
			}
		case keep && t.Plan.Backend == harness.Sim && (first || !f.Fatal):
			r.Owed = append(r.Owed, debt{Cell: t.cell, Seed: f.Seed, failure: f.failure, Shrink: first && !f.Fatal && f.Verdict == checker.Invalid})
		}
	}
	return nil
}

func (s *State) keep(k *results.Kind, run *results.Summary) {
	k.Dirs, s.Found.Failures = append(k.Dirs, run.Dir), append(s.Found.Failures, *run)
}

// settle books a failure that has been stored.
func (r *runner) settle(d *debt, o *outcome) {
	if !o.Paid {
		return
	}
	r.forgive(d)
	name := r.Spec.Cells[d.Cell].Name
	k := r.kind(name, d.failure)
	if o.Shrunk != nil {
		k.Shrunk, k.Explanation = o.Shrunk, o.Shrunk.Checks[d.Check].Explanation
	}
	if d.Kept {
		return
	}
	if r.keep(k, o.Stored); d.Shrink {
		// The first failure takes longest to store, and belongs in front.
		k.Dirs = append([]string{o.Stored.Dir}, k.Dirs[:len(k.Dirs)-1]...)
	}
	if again, _ := failureOf(o.Stored, r.Spec.Cells[d.Cell].ExpectChecks); again != d.failure {
		r.doubt(fmt.Sprintf("seed %d of %s did not fail in the same way when it was run again", d.Seed, phrase.Line(name)))
	}
}

func (s *State) forgive(d *debt) {
	s.Owed = slices.DeleteFunc(s.Owed, func(o debt) bool { return o == *d })
}

// mourn stands in for the outcome of a worker that died. Its seeds are run again one
// by one, and the one that ends a second worker all by itself has failed. A
// failure that it was shrinking is stored as it is.
func (r *runner) mourn(t *task, died *death) *outcome {
	if t.Debt != nil {
		r.forgive(t.Debt)
		if plain := *t.Debt; plain.Shrink && !plain.Kept {
			plain.Shrink = false
			r.Owed = append(r.Owed, plain)
		}
		return &outcome{}
	}
	if t.Seeds.Count > 1 {
		var singles []span
		for rest := t.Seeds; !rest.empty(); {
			var one span
			one, rest = rest.cut(1)
			singles = append(singles, one)
		}
		backlog := &r.Backlog[t.cell]
		backlog.replace(slices.Index(backlog.Seeds, t.Seeds), singles...)
		return &outcome{}
	}
	run := suspect{t.cell, t.Seeds.First}
	if r.suspects[run]++; r.suspects[run] < 2 {
		return &outcome{}
	}
	delete(r.suspects, run)
	f := died.failure(run.seed)
	line := appendLine(nil, t.Name, &results.Summary{Seed: run.seed, Verdict: f.Verdict})
	return &outcome{Tally: tallyOf(f.Verdict, 0), Failures: []failedRun{f}, Lines: line}
}
