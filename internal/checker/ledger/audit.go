package ledger

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

// Audit is one check's view of a Ledger. It reports the breaks of this package's
// rules and of its own, and never those of another Audit, so a check says the
// same whether or not it shares its Ledger.
type Audit struct {
	*Ledger
	// final is what the last Conclude found.
	final []finding
}

// Audit returns a new view of l.
func (l *Ledger) Audit() *Audit { return &Audit{Ledger: l} }

// finding is the earliest break of one rule.
type finding struct {
	by   *Audit
	rule checker.Rule
	// lines is the evidence. The first is the step at fault, or 0 for none.
	lines []Line
	ops   []history.Op
	text  string
	// missing is the step that was never reported, if that is the fault.
	missing need
	// harm says that this is what other rules are there to prevent.
	harm bool
}

// report holds the findings of all audits, each list in the order of before.
type report struct {
	// certain holds the violations, and doubts those that lost lines may explain.
	certain, doubts []finding
	// gaps is what findGaps made of the lines up to gapsUpTo.
	gaps     []finding
	gapsUpTo Line
	complete bool
	warnings []string

	rejects checker.Rejects
}

// Note is Violate or Lack.
type Note func(rule checker.Rule, lines []Line, format string, args ...any)

// Violate notes a certain violation. The first of lines is the step at fault.
func (a *Audit) Violate(rule checker.Rule, lines []Line, format string, args ...any) {
	if f := a.place(&a.certain, finding{rule: rule, lines: lines}); f != nil {
		f.text = fmt.Sprintf(format, args...)
	}
}

// Harm is Violate for a rule that holds as long as the others do. It goes after
// any finding about a like step of the same round, which is the cause.
func (a *Audit) Harm(rule checker.Rule, lines []Line, format string, args ...any) {
	if f := a.place(&a.certain, finding{rule: rule, lines: lines, harm: true}); f != nil {
		f.text = fmt.Sprintf(format, args...)
	}
}

// Lack notes a violation that rests on the absence of a line, and so is one
// only if the records are complete. It is for the end of the trace.
func (a *Audit) Lack(rule checker.Rule, lines []Line, format string, args ...any) {
	if f := a.place(a.lacks(), finding{rule: rule, lines: lines}); f != nil {
		f.text = fmt.Sprintf(format, args...)
	}
}

// LackOp is Lack for a rule about an operation.
func (a *Audit) LackOp(rule checker.Rule, op *history.Op, lines []Line, text string) {
	if f := a.place(a.lacks(), finding{rule: rule, lines: lines}); f != nil {
		f.ops, f.text = []history.Op{*op}, text
	}
}

// Warn notes something that was not checked. It is for the end of the trace.
func (a *Audit) Warn(text string) { a.warnings = append(a.warnings, text) }

// Broken reports whether a violation is certain.
func (a *Audit) Broken() bool { return len(a.final) > 0 || slices.ContainsFunc(a.certain, a.sees) }

func (a *Audit) sees(f finding) bool { return f.by == a || f.by == &a.common }

func (a *Audit) lacks() *[]finding {
	if !a.complete {
		return &a.doubts
	}
	return &a.certain
}

// place puts a finding in its list and returns it, unless its rule has an earlier one.
func (a *Audit) place(list *[]finding, f finding) *finding {
	f.by = a
	if i := slices.IndexFunc(*list, func(g finding) bool { return g.rule == f.rule && g.by == a }); i >= 0 {
		if !a.before(&f, &(*list)[i]) {
			return nil
		}
		*list = slices.Delete(*list, i, i+1)
	}
	i := 0
	for i < len(*list) && !a.before(&f, &(*list)[i]) {
		i++
	}
	f.lines = slices.Clone(f.lines)
	*list = slices.Insert(*list, i, f)
	return &(*list)[i]
}

// own returns the first finding of each rule among those that a sees.
func (a *Audit) own(list []finding) []finding {
	var found []finding
	for _, f := range list {
		if a.sees(f) && !slices.ContainsFunc(found, func(g finding) bool { return g.rule == f.rule }) {
			found = append(found, f)
		}
	}
	return found
}

// before orders findings so that a cause comes before its effects, however the
// lines arrived. Of two about one line, a check's own is the more specific.
func (l *Ledger) before(f, g *finding) bool {
	a, b := f.lines[0], g.lines[0]
	switch order := l.compareSteps(a, b); {
	case order != 0:
		return order < 0
	case f.harm != g.harm:
		return g.harm
	case a != b:
		return a < b
	}
	return f.by != &l.common && g.by == &l.common
}

// compareSteps goes by logical time within a tree, and by arrival across trees. An
// apply or a restore comes last, since its round does not say when it happened.
func (l *Ledger) compareSteps(a, b Line) int {
	if a == 0 || b == 0 {
		return cmp.Compare(b, a)
	}
	x, y := l.Record(a), l.Record(b)
	if (x.Kind < Restore) != (y.Kind < Restore) {
		return cmp.Compare(x.Kind, y.Kind)
	}
	if l.Node(x.Round).Tree != l.Node(y.Round).Tree || x.noRound || y.noRound {
		return cmp.Compare(a, b)
	}
	return cmp.Or(l.Compare(x.Round, y.Round), cmp.Compare(x.Kind, y.Kind))
}
