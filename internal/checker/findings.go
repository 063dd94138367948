package checker

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
)

// The reasons for which a check of a trace is Unknown.
const (
	// NoTrace says that the trace lacks the events that the check is about.
	NoTrace Rule = "no-trace"
	// BadEvent says that an event could not be judged.
	BadEvent Rule = "bad-event"
	// CutShort says that an incomplete trace lacks a step that a line rests on.
	CutShort Rule = "cut-short"
)

// Violation returns an Invalid result that shows events, which it sorts by time.
func Violation(rule Rule, explanation string, events []history.Event) Result {
	r := Result{Verdict: Invalid, Rule: rule, Explanation: explanation, Events: events}
	if len(events) > 0 {
		slices.SortStableFunc(events, func(a, b history.Event) int { return cmp.Compare(a.Time, b.Time) })
		r.Time = events[len(events)-1].Time
	}
	return r
}

// Rejects are the events that a check could not judge. Each is as good as lost, so once
// there is any, a missing line proves nothing.
type Rejects struct {
	count int
	first Result
}

// Add notes an event, and why it cannot be judged.
func (r *Rejects) Add(e *history.Event, why error) {
	if r.count++; r.count == 1 {
		r.first = Result{
			Rule: BadEvent, Time: e.Time, Events: []history.Event{*e},
			Explanation: fmt.Sprintf("An event %q from node %q cannot be judged: %v.", e.Op, e.Node, why),
		}
	}
}

// None reports whether every event could be judged.
func (r *Rejects) None() bool { return r.count == 0 }

// Findings is what a check has made of a whole trace.
type Findings struct {
	// Broken holds the violations, and Doubts those that lost lines may explain. In each
	// the cause comes before its effects.
	Broken, Doubts []Result
	Rejects        Rejects
	// Missing, unless it is empty, says which events the check needs and did not get.
	Missing string
}

// Result gives the verdict, which is Valid only if all the fields are empty. The
// violations after the first are among its warnings.
func (f Findings) Result() Result {
	r := Result{Verdict: Valid}
	switch {
	case len(f.Broken) > 0:
		r = f.Broken[0]
		for _, other := range f.Broken[1:] {
			r.Warnings = append(r.Warnings, fmt.Sprintf("Also broken, %s: %s", other.Rule, other.Explanation))
		}
	case !f.Rejects.None():
		r = f.Rejects.first
	case len(f.Doubts) > 0:
		r = f.Doubts[0]
		r.Verdict, r.Rule = Unknown, CutShort
		r.Explanation = "The run or its records were cut short, which may explain this: " + r.Explanation
	case f.Missing != "":
		r = Result{Rule: NoTrace, Explanation: f.Missing}
	}
	if !f.Rejects.None() {
		r.Warnings = append(r.Warnings, fmt.Sprintf("Events left out: %d. %s", f.Rejects.count, f.Rejects.first.Explanation))
	}
	return r
}
