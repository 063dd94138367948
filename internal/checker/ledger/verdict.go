package ledger

import (
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

// The reasons for an Unknown verdict.
const (
	// NoTrace says that the trace lacks the events that the check is about.
	NoTrace checker.Rule = "no-trace"
	// BadEvent says that an event could not be judged.
	BadEvent checker.Rule = "bad-event"
	// CutShort says that an incomplete trace lacks a step that a line rests on.
	CutShort checker.Rule = "cut-short"
)

func (l *Ledger) reject(e *history.Event, why error) {
	if l.rejected++; l.rejected == 1 {
		l.firstRejected = checker.Result{
			Rule: BadEvent, Time: e.Time, Events: []history.Event{*e},
			Explanation: fmt.Sprintf("An event %q from node %q cannot be judged: %v.", e.Op, e.Node, why),
		}
	}
}

// Violations returns the earliest break of each rule, the root cause first.
// After Conclude it includes those that only the end of the trace shows.
func (a *Audit) Violations() []checker.Result {
	found := a.final
	if found == nil {
		found = a.own(a.certain)
	}
	var results []checker.Result
	for _, f := range found {
		results = append(results, a.result(f))
	}
	return results
}

func (l *Ledger) result(f finding) checker.Result {
	f = l.enrich(f)
	r := checker.Result{Verdict: checker.Invalid, Rule: f.rule, Explanation: f.text, Events: l.events(f.lines), Ops: f.ops}
	for _, e := range r.Events {
		r.Time = max(r.Time, e.Time)
	}
	for _, op := range r.Ops {
		r.Time = max(r.Time, op.Time)
	}
	return r
}

// Conclude judges what only the end of the trace can show, beginning with the
// caller's own rules in last, and gives the verdict. It leaves no mark on the
// Ledger, so it may be called again, and for another Audit.
func (a *Audit) Conclude(complete bool, last func()) checker.Result {
	before := slices.Clone(a.certain)
	// A line that could not be read is as good as lost.
	a.complete, a.doubts, a.warnings = complete && a.rejected == 0, nil, nil
	last()
	stops := a.decidedStops()
	a.inheritConfigs(stops)
	a.checkMoves(stops)
	a.checkSuccession()
	a.checkHearsay()
	a.checkRestated()
	a.checkOrder()
	if a.claims[Commit] > 0 && a.counts[Vote] == 0 {
		a.Warn("No vote was reported, so the voters of commits were taken on trust.")
	}
	if a.claims[Add]+a.claims[Elect] > 0 && a.counts[Promise] == 0 {
		a.Warn("No promise was reported, so the voters of elections and proposals were taken on trust.")
	}
	if a.claims[Expire] > 0 && a.counts[Timeout] == 0 {
		a.Warn("No timeout with a parent was reported, so the voters of timeout certificates were taken on trust.")
	}
	if a.counts[Appoint] > 0 && !a.mastered {
		a.Warn("No config lists masters, so elections and commits were not held to the appointments.")
	}
	a.final, a.certain = a.own(a.certain), before
	r := a.verdict()
	if a.rejected > 0 {
		a.Warn(fmt.Sprintf("Events left out: %d. %s", a.rejected, a.firstRejected.Explanation))
	}
	r.Warnings = append(r.Warnings, a.warnings...)
	return r
}

func (a *Audit) verdict() checker.Result {
	switch doubts := a.own(a.doubts); {
	case len(a.final) > 0:
		all := a.Violations()
		r := all[0]
		for i, other := range all[1:] {
			r.Warnings = append(r.Warnings, fmt.Sprintf("Also broken, %s: %s", other.Rule, other.Explanation))
			if lines := a.final[i+1].lines; other.Rule == Fork {
				r.Explanation += fmt.Sprintf(" The tree also forks: %s leaves out the committed %s.",
					a.Name(a.Record(lines[0]).Round), a.Name(a.Record(lines[2]).Round))
			}
		}
		r.Explanation += a.glossary(r.Explanation, r.Events)
		return r
	case a.rejected > 0:
		return a.firstRejected
	case len(doubts) > 0:
		r := a.result(doubts[0])
		r.Verdict, r.Rule = checker.Unknown, CutShort
		r.Explanation = "The records were cut short, so a lost line may explain this: " + r.Explanation
		return r
	case a.counts[Add] == 0:
		return checker.Result{Rule: NoTrace, Explanation: "No honest node reported a proposal (add), so there is no tree to check."}
	}
	return checker.Result{Verdict: checker.Valid}
}

// Summary says in a phrase how much was checked.
func (l *Ledger) Summary() string {
	var added, committed, trees int
	for id := ID(1); id <= l.Last(); id++ {
		n := l.Node(id)
		if n.Add != 0 {
			added++
		}
		if n.Commit != 0 {
			committed++
		}
		if l.Tree(n.Tree).top == id {
			trees++
		}
	}
	summary := fmt.Sprintf("rounds: %d proposed, %d committed", added, committed)
	if trees > 1 {
		summary += fmt.Sprintf(", in %d trees", trees)
	}
	return summary
}
