package ledger

import (
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
)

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
	a.complete, a.doubts, a.warnings = complete && a.rejects.None(), nil, nil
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
	r.Warnings = append(r.Warnings, a.warnings...)
	return r
}

func (a *Audit) verdict() checker.Result {
	found := checker.Findings{Broken: a.Violations(), Rejects: a.rejects}
	if doubts := a.own(a.doubts); len(doubts) > 0 {
		found.Doubts = []checker.Result{a.result(doubts[0])}
	}
	if a.counts[Add] == 0 {
		found.Missing = "No honest node reported a proposal (add), so there is no tree to check."
	}
	r := found.Result()
	if r.Verdict != checker.Invalid {
		return r
	}
	for _, f := range a.final[1:] {
		if f.rule == Fork {
			r.Explanation += fmt.Sprintf(" The tree also forks: %s leaves out the committed %s.",
				a.Name(a.Record(f.lines[0]).Round), a.Name(a.Record(f.lines[2]).Round))
		}
	}
	r.Explanation += a.glossary(r.Explanation, r.Events)
	return r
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
