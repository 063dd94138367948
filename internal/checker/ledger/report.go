package ledger

import (
	"cmp"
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

// finding is the earliest break of one rule.
type finding struct {
	rule checker.Rule
	// lines is the evidence. The first is the step at fault, or 0 for none.
	lines []Line
	ops   []history.Op
	text  string
}

type report struct {
	// certain holds the violations, and doubts those that lost lines may explain.
	certain, doubts []finding
	// final is what certain came to in the last Conclude.
	final    []finding
	complete bool
	warnings []string

	rejected      int
	firstRejected checker.Result
}

// Violate notes a certain violation. The first of lines is the step at fault.
func (l *Ledger) Violate(rule checker.Rule, lines []Line, format string, args ...any) {
	if f := l.place(&l.certain, rule, lines); f != nil {
		f.text = fmt.Sprintf(format, args...)
	}
}

// Lack notes a violation that rests on the absence of a line, and so is one
// only if the records are complete. It is for the end of the trace.
func (l *Ledger) Lack(rule checker.Rule, lines []Line, format string, args ...any) {
	if f := l.place(l.listFor(true), rule, lines); f != nil {
		f.text = fmt.Sprintf(format, args...)
	}
}

// ViolateOp is Violate, or with lack set Lack, for a rule about an operation.
func (l *Ledger) ViolateOp(rule checker.Rule, lack bool, op *history.Op, lines []Line, text string) {
	if f := l.place(l.listFor(lack), rule, lines); f != nil {
		f.ops, f.text = []history.Op{*op}, text
	}
}

func (l *Ledger) listFor(lack bool) *[]finding {
	if lack && !l.complete {
		return &l.doubts
	}
	return &l.certain
}

// place makes room for a finding, unless its rule has an earlier one.
func (l *Ledger) place(list *[]finding, rule checker.Rule, lines []Line) *finding {
	if i := slices.IndexFunc(*list, func(f finding) bool { return f.rule == rule }); i >= 0 {
		if !l.earlier(lines[0], (*list)[i].lines[0]) {
			return nil
		}
		*list = slices.Delete(*list, i, i+1)
	}
	i := slices.IndexFunc(*list, func(f finding) bool { return l.earlier(lines[0], f.lines[0]) })
	if i < 0 {
		i = len(*list)
	}
	*list = slices.Insert(*list, i, finding{rule: rule, lines: slices.Clone(lines)})
	return &(*list)[i]
}

// earlier orders steps by logical time within a tree, so that a cause comes
// before its effects however the lines arrived, and by arrival across trees.
func (l *Ledger) earlier(a, b Line) bool {
	if a == 0 || b == 0 {
		return a != 0
	}
	x, y := l.Record(a), l.Record(b)
	if l.Node(x.Round).Tree != l.Node(y.Round).Tree || x.noRound || y.noRound {
		return a < b
	}
	return cmp.Or(l.Compare(x.Round, y.Round), cmp.Compare(x.Kind, y.Kind), cmp.Compare(a, b)) < 0
}

// Warn notes something that was not checked. It is for the end of the trace.
func (l *Ledger) Warn(text string) { l.warnings = append(l.warnings, text) }

func (l *Ledger) reject(e *history.Event, why error) {
	if l.rejected++; l.rejected == 1 {
		l.firstRejected = checker.Result{
			Rule: BadEvent, Time: e.Time, Events: []history.Event{*e},
			Explanation: fmt.Sprintf("An event %q from node %q cannot be judged: %v.", e.Op, e.Node, why),
		}
	}
}

// Broken reports whether a violation is certain.
func (l *Ledger) Broken() bool { return len(l.certain)+len(l.final) > 0 }

// Violations returns the earliest break of each rule, the root cause first.
// After Conclude it includes those that only the end of the trace shows.
func (l *Ledger) Violations() []checker.Result {
	found := l.final
	if found == nil {
		found = l.certain
	}
	var results []checker.Result
	for _, f := range found {
		results = append(results, l.result(f))
	}
	return results
}

func (l *Ledger) result(f finding) checker.Result {
	lines, text := f.lines, f.text
	if commit := l.Node(l.Record(lines[0]).Round).Trunk; f.rule == Fork && commit != 0 {
		lines = append(slices.Clip(lines), commit)
		text += fmt.Sprintf(" Both branches were committed: %s on the second.", l.Did(commit))
	}
	r := checker.Result{Verdict: checker.Invalid, Rule: f.rule, Explanation: text, Events: l.events(lines), Ops: f.ops}
	for _, e := range r.Events {
		r.Time = max(r.Time, e.Time)
	}
	for _, op := range r.Ops {
		r.Time = max(r.Time, op.Time)
	}
	return r
}

// Conclude judges what only the end of the trace can show, beginning with the
// caller's own rules in last, and gives the verdict.
func (l *Ledger) Conclude(complete bool, last func()) checker.Result {
	before := slices.Clone(l.certain)
	// A line that could not be read is as good as lost.
	l.complete, l.doubts, l.warnings = complete && l.rejected == 0, nil, nil
	last()
	l.inheritConfigs()
	l.checkRestated()
	l.checkOrder()
	if l.claims[Commit] > 0 && l.counts[Vote] == 0 {
		l.Warn("No vote was reported, so the voters of commits were taken on trust.")
	}
	if l.claims[Add]+l.claims[Elect] > 0 && l.counts[Promise] == 0 {
		l.Warn("No promise was reported, so the voters of elections and proposals were taken on trust.")
	}
	l.final, l.certain = l.certain, before
	r := l.verdict()
	if l.rejected > 0 {
		l.Warn(fmt.Sprintf("Events left out: %d. %s", l.rejected, l.firstRejected.Explanation))
	}
	r.Warnings = append(r.Warnings, l.warnings...)
	return r
}

func (l *Ledger) verdict() checker.Result {
	switch {
	case len(l.final) > 0:
		all := l.Violations()
		r := all[0]
		for _, other := range all[1:] {
			r.Warnings = append(r.Warnings, fmt.Sprintf("Also broken, %s: %s", other.Rule, other.Explanation))
			if other.Rule == Fork {
				r.Explanation += " The tree also forks: " + other.Explanation
			}
		}
		return r
	case l.rejected > 0:
		return l.firstRejected
	case len(l.doubts) > 0:
		r := l.result(l.doubts[0])
		r.Verdict, r.Rule = checker.Unknown, CutShort
		r.Explanation = "The records were cut short, so a lost line may explain this: " + r.Explanation
		return r
	case l.counts[Add] == 0:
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
	summary := fmt.Sprintf("rounds: %d added, %d committed", added, committed)
	if trees > 1 {
		summary += fmt.Sprintf(", in %d trees", trees)
	}
	return summary
}
