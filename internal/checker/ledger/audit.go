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
}

// report holds the findings of all audits, each list in the order of earlier.
type report struct {
	// certain holds the violations, and doubts those that lost lines may explain.
	certain, doubts []finding
	// gaps is what findGaps made of the lines up to gapsUpTo.
	gaps     []finding
	gapsUpTo Line
	complete bool
	warnings []string

	rejected      int
	firstRejected checker.Result
}

// Violate notes a certain violation. The first of lines is the step at fault.
func (a *Audit) Violate(rule checker.Rule, lines []Line, format string, args ...any) {
	if f := a.place(&a.certain, rule, lines); f != nil {
		f.text = fmt.Sprintf(format, args...)
	}
}

// Lack notes a violation that rests on the absence of a line, and so is one
// only if the records are complete. It is for the end of the trace.
func (a *Audit) Lack(rule checker.Rule, lines []Line, format string, args ...any) {
	if f := a.place(a.listFor(true), rule, lines); f != nil {
		f.text = fmt.Sprintf(format, args...)
	}
}

// ViolateOp is Violate, or with lack set Lack, for a rule about an operation.
func (a *Audit) ViolateOp(rule checker.Rule, lack bool, op *history.Op, lines []Line, text string) {
	if f := a.place(a.listFor(lack), rule, lines); f != nil {
		f.ops, f.text = []history.Op{*op}, text
	}
}

// Warn notes something that was not checked. It is for the end of the trace.
func (a *Audit) Warn(text string) { a.warnings = append(a.warnings, text) }

// Broken reports whether a violation is certain.
func (a *Audit) Broken() bool { return len(a.final) > 0 || slices.ContainsFunc(a.certain, a.sees) }

func (a *Audit) sees(f finding) bool { return f.by == a || f.by == &a.common }

func (a *Audit) listFor(lack bool) *[]finding {
	if lack && !a.complete {
		return &a.doubts
	}
	return &a.certain
}

// place makes room for a finding, unless its rule has an earlier one. Of two
// findings about one step, a check's own goes first: it is the more specific.
func (a *Audit) place(list *[]finding, rule checker.Rule, lines []Line) *finding {
	if i := slices.IndexFunc(*list, func(f finding) bool { return f.rule == rule && f.by == a }); i >= 0 {
		if !a.earlier(lines[0], (*list)[i].lines[0]) {
			return nil
		}
		*list = slices.Delete(*list, i, i+1)
	}
	i := slices.IndexFunc(*list, func(f finding) bool {
		return a.earlier(lines[0], f.lines[0]) || lines[0] == f.lines[0] && f.by == &a.common && f.by != a
	})
	if i < 0 {
		i = len(*list)
	}
	*list = slices.Insert(*list, i, finding{by: a, rule: rule, lines: slices.Clone(lines)})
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
