// Package turtle checks a trace against the specifications of Neamtu, Ni and van Renesse,
// "Trees and Turtles". Each turtle takes a chain of commands from every node and gives it
// two back: d, which it may decide, and u, which holds whatever another may have decided.
// The check holds every turtle to definition 5.1, or to 9.2 if there are Byzantine nodes,
// and the stack of them to definition 4.1 or 9.1.
//
// It does not see how an output was computed, the outputs that only a Byzantine node
// holds, whether a turtle ends, or what replicas and clients make of a decision.
package turtle

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/history"
)

// The rules of one turtle.
const (
	Agreement checker.Rule = "turtle-agreement"
	Unanimity checker.Rule = "turtle-unanimity"
	Validity  checker.Rule = "turtle-validity"
)

// The rules of the stack.
const (
	SMRAgreement    checker.Rule = "smr-agreement"
	SMRValidity     checker.Rule = "smr-validity"
	SMRMonotonicity checker.Rule = "smr-monotonicity"
	SMRRelay        checker.Rule = "smr-relay"
)

// The rules of section 6, by which turtles make a stack.
const (
	DoubleInput          checker.Rule = "double-input"
	InputDropsDecision   checker.Rule = "input-drops-decision"
	InputDropsU          checker.Rule = "input-drops-u"
	DecidedWithoutOutput checker.Rule = "decided-without-output"
)

// rank orders the rules that are broken in one turtle, causes first.
func rank(r checker.Rule) int {
	return slices.Index([]checker.Rule{
		DoubleInput, InputDropsDecision, InputDropsU, Agreement, Unanimity, Validity,
		DecidedWithoutOutput, SMRValidity, SMRAgreement, SMRMonotonicity, SMRRelay,
	}, r)
}

// Checker is the check turtle. It is a checker.Stream and a checker.Eventual.
type Checker struct {
	byzantine []history.Node
	nodes     map[history.Node]*replica
	turtles   map[uint64]*instance
	// decided has, for each position, the add of the lowest turtle.
	decided map[uint64]*line
	// certain has the violations that no further line can undo.
	certain findings
	// unreadable describes the first event that could not be judged.
	unreadable *checker.Result
	healing
}

// New returns a Checker that has seen nothing. The lines of Byzantine nodes are ignored,
// and if there are any the rules take their Byzantine form.
func New(byzantine []history.Node) *Checker {
	return &Checker{
		byzantine: byzantine, nodes: map[history.Node]*replica{}, turtles: map[uint64]*instance{},
		decided: map[uint64]*line{}, certain: findings{},
	}
}

// Op implements checker.Stream. The specifications say nothing of clients.
func (c *Checker) Op(*history.Op) {}

// Broken implements checker.Stream. Most rules are judged only at the end, when it is
// known what the prefixes that were left out hold.
func (c *Checker) Broken() bool { return len(c.certain) > 0 }

// Result implements checker.Stream. It gives the violation in the lowest turtle.
func (c *Checker) Result(complete bool) checker.Result {
	j := c.judge()
	complete = complete && c.unreadable == nil
	var broken, doubts []*finding
	for _, f := range slices.SortedFunc(maps.Values(j.found), (*finding).compare) {
		if complete && !f.excused || !f.lack {
			broken = append(broken, f)
		} else {
			doubts = append(doubts, f)
		}
	}
	r := checker.Result{Verdict: checker.Valid}
	switch {
	case len(broken) > 0:
		r = broken[0].result()
		for _, f := range broken[1:] {
			r.Warnings = append(r.Warnings, fmt.Sprintf("Also broken, %s: %s", f.rule, f.text))
		}
	case c.unreadable != nil:
		r = *c.unreadable
	case len(doubts) > 0:
		r = doubts[0].result()
		r.Verdict, r.Rule = checker.Unknown, ledger.CutShort
		r.Explanation = "The run or its records were cut short, which may explain this: " + r.Explanation
	case j.outputs == 0:
		r = checker.Result{Rule: ledger.NoTrace, Explanation: "No honest node reported an output, so there is no turtle to check."}
	}
	if !c.served && r.Verdict == checker.Valid {
		r.Warnings = append(r.Warnings, "The cluster was not seen to heal and serve, so nothing says that decisions reach all nodes.")
	}
	r.Summary = fmt.Sprintf("%d turtles with %d outputs, which decided %d commands", len(c.turtles), j.outputs, len(j.trunk))
	return r
}

// finding is a broken rule.
type finding struct {
	rule   checker.Rule
	turtle uint64
	text   string
	lines  []*line
	// lack says that a lost line could explain it, and excused that the harness's own trouble could.
	lack, excused bool
}

func (f *finding) compare(o *finding) int {
	return cmp.Or(cmp.Compare(f.turtle, o.turtle), rank(f.rule)-rank(o.rule))
}

func (f *finding) result() checker.Result {
	r := checker.Result{Verdict: checker.Invalid, Rule: f.rule, Explanation: f.text}
	for i, l := range f.lines {
		if l != nil && !slices.Contains(f.lines[:i], l) {
			r.Events, r.Time = append(r.Events, l.event()), max(r.Time, l.time)
		}
	}
	slices.SortStableFunc(r.Events, func(a, b history.Event) int { return cmp.Compare(a.Time, b.Time) })
	return r
}

// findings has the break of each rule in the lowest turtle.
type findings map[checker.Rule]*finding

func (s findings) add(f finding) {
	if first := s[f.rule]; first == nil || f.turtle < first.turtle {
		s[f.rule] = &f
	}
}
