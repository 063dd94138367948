package campaign

import (
	"context"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/harness"
)

const (
	// slice is how long a worker stays with one cell. It is long against the cost of
	// asking, and short against anyone's patience.
	slice = 200 * time.Millisecond
	// setUp is a generous time for making and removing containers.
	setUp = 15 * time.Second
	// urgency is how many shares of time a cell gets while it has a failure to find.
	urgency = 8
)

// task is a job, with what the campaign needs to book its outcome.
type task struct {
	job
	ctx  context.Context
	cell int
}

// suspect is a run at which a worker may have died.
type suspect struct {
	cell int
	seed uint64
}

func (r *runner) newTask(ctx context.Context, cell int) *task {
	c := &r.Spec.Cells[cell]
	return &task{ctx: ctx, cell: cell, job: job{
		Version: r.Version, Plan: c.Plan, Name: c.Name, Dir: r.Found.Dir, Stem: r.stems[cell], NodeBinary: r.opts.NodeBinary,
		Slice: slice, UntilInvalid: c.ExpectInvalid || r.Spec.FailFast, Expect: c.ExpectChecks,
	}}
}

// nextDebt returns the task of storing a failure that no worker is storing.
func (r *runner) nextDebt(ctx context.Context) *task {
	if ctx.Err() != nil || r.Found.Dir == "" {
		return nil
	}
	for _, d := range r.Owed {
		if !r.anyBusy(func(t *task) bool { return t.Debt != nil && *t.Debt == d }) {
			t := r.newTask(ctx, d.Cell)
			t.Debt = &d
			return t
		}
	}
	return nil
}

func (r *runner) anyBusy(is func(*task) bool) bool {
	for t := range r.busy {
		if is(t) {
			return true
		}
	}
	return false
}

// nextSearch returns the next seeds of the cell that has had the least time.
func (r *runner) nextSearch(ctx context.Context) *task {
	if ctx.Err() != nil {
		return nil
	}
	best, bestSpan, least := -1, 0, time.Duration(0)
	for cell := range r.Spec.Cells {
		free := slices.IndexFunc(r.Backlog[cell].Seeds, func(s span) bool {
			return !r.anyBusy(func(t *task) bool { return t.cell == cell && t.Debt == nil && t.Seeds.First == s.First })
		})
		if free < 0 || r.Spec.Cells[cell].Plan.Backend == r.elsewhere || r.decided(cell) || !r.affords(cell) {
			continue
		}
		spent := r.spent(cell)
		if r.Spec.Cells[cell].ExpectInvalid {
			spent /= urgency
		}
		if best < 0 || spent < least {
			best, bestSpan, least = cell, free, spent
		}
	}
	if best < 0 {
		return nil
	}
	t, backlog := r.newTask(ctx, best), &r.Backlog[best]
	head, rest := backlog.Seeds[bestSpan].cut(r.batch(best))
	t.Seeds = head
	backlog.replace(bestSpan, head, rest)
	return t
}

// length is about how long a task of the cell takes.
func (r *runner) length(cell int) time.Duration {
	plan := &r.Spec.Cells[cell].Plan
	if plan.Backend == harness.Sim {
		return slice
	}
	if plan.TimeLimit == 0 {
		return harness.DefaultTimeLimit.Std() + setUp
	}
	return plan.TimeLimit.Std() + setUp
}

// spent includes the tasks under way.
func (r *runner) spent(cell int) time.Duration {
	spent := r.Backlog[cell].Spent
	for t := range r.busy {
		if t.cell == cell && t.Debt == nil {
			spent += r.length(cell)
		}
	}
	return spent
}

// affords reports whether a task of the cell may begin. A run in containers must be
// able to end within the budget, unless it is the cell's first.
func (r *runner) affords(cell int) bool {
	left := r.Spec.Budget.Std() - time.Duration(r.Found.WallSeconds*float64(time.Second))
	return r.Spec.Budget == 0 || left > 0 && (r.length(cell) <= max(left, slice) || r.spent(cell) == 0)
}

// batch returns how many seeds fill a slice, going by the cell's runs so far.
func (r *runner) batch(cell int) uint64 {
	runs, spent := r.Found.Cells[cell].Runs, r.Backlog[cell].Spent
	if runs == 0 || spent <= 0 || r.Spec.Cells[cell].Plan.Backend != harness.Sim {
		return 1
	}
	return uint64(max(1, min(4*float64(runs), float64(runs)*float64(slice/2)/float64(spent))))
}
