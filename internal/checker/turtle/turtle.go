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
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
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
	rejects checker.Rejects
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
	found := checker.Findings{Rejects: c.rejects}
	for _, f := range slices.SortedFunc(maps.Values(j.found), (*finding).compare) {
		if complete && c.rejects.None() && !f.excused || !f.lack {
			found.Broken = append(found.Broken, f.result())
		} else {
			found.Doubts = append(found.Doubts, f.result())
		}
	}
	if j.outputs == 0 {
		found.Missing = "No honest node reported an output, so there is no turtle to check."
	}
	r := found.Result()
	if !c.served && r.Verdict == checker.Valid {
		r.Warnings = append(r.Warnings, "The cluster was not seen to heal and serve, so nothing says that decisions reach all nodes.")
	}
	r.Summary = fmt.Sprintf("%s with %s, which decided %s",
		phrase.Count(len(c.turtles), "turtle"), phrase.Count(j.outputs, "output"), phrase.Count(len(j.trunk), "command"))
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
	var events []history.Event
	for i, l := range f.lines {
		if l != nil && !slices.Contains(f.lines[:i], l) {
			events = append(events, l.event())
		}
	}
	return checker.Violation(f.rule, f.text, events)
}

// findings has the break of each rule in the lowest turtle.
type findings map[checker.Rule]*finding

func (s findings) add(f finding) {
	if first := s[f.rule]; first == nil || f.turtle < first.turtle {
		s[f.rule] = &f
	}
}
