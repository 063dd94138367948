// Package model holds the sequential objects that a history can be checked
// against. Each turns operations into the small integers of package search, says
// which are legal in a state, and puts them into words. Where an object has
// structure, it also judges a history directly, with no search.
package model

import (
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
	"github.com/adochaos/adochaos/internal/history"
)

// Call is an operation as the history has it, without its key.
type Call struct {
	F  history.Func
	In history.Value
	// Out is the result, if OK.
	Out history.Value
	OK  bool
}

// Object is one key's instance of a model. It is not safe for concurrent use.
type Object interface {
	// Machine is the plain specification, with no shortcuts.
	search.Machine
	// Start returns the initial state, once every call is parsed.
	Start() search.State
	// Parse returns the Action and Traits of a call to one of the model's Funcs.
	Parse(c Call) (search.Action, search.Traits, error)
	// Describe says what an operation did or, if it is not sure, tried to do.
	Describe(a search.Action, sure bool) string
	// DescribeState puts a state other than search.Any into words.
	DescribeState(s search.State) string
}

// Judge is an Object that can settle some histories in about linear time.
type Judge interface {
	// Judge returns a violation if it finds one. Otherwise valid says whether it
	// has ruled out all of them.
	Judge(e Evidence) (v *Violation, valid bool)
}

// Simplifier is an Object that can make a problem easier without changing its
// answer.
type Simplifier interface {
	Simplify(p search.Problem) search.Problem
}

// Relaxer is an Object with an easier problem that often fails where the real one
// does.
type Relaxer interface {
	// Relax returns a problem that is linearizable if p is, and whether it differs.
	Relax(p search.Problem) (search.Problem, bool)
}

// Explainer is an Object that has a shorter account of a search's refutation than
// a list of operations.
type Explainer interface {
	// Explain returns a violation that is plain by the position end, or nil.
	Explain(e Evidence, end int32) *Violation
}

// Projector is an Object whose violations can be shown by a few operations,
// however far apart they are.
type Projector interface {
	// Project returns a small problem with the witness in it, which is
	// linearizable if all of ops are.
	Project(ops, witness []search.Op) (search.Problem, bool)
}

// Evidence is the history of one Object.
type Evidence struct {
	// Ops may have taken effect and Failed did not. Both are in call order.
	Ops, Failed []search.Op
	// Say tells who did what: "process 3 read 7". Cite adds where.
	Say, Cite func(search.Op) string
}

// Violation is a few operations that no order explains.
type Violation struct {
	Rule checker.Rule
	// Text is whole sentences, but for a small first letter.
	Text string
	Ops  []search.Op
}

// The rules that a history can break.
const (
	// StaleRead is a result that had been replaced before the operation began.
	StaleRead checker.Rule = "stale-read"
	// PhantomValue is a result that nothing had put there by the time it was seen.
	PhantomValue checker.Rule = "phantom-value"
	// LostUpdate is an acknowledged update that is missing later.
	LostUpdate checker.Rule = "lost-update"
	// Duplicate is something handed out more often than it was put in.
	Duplicate checker.Rule = "duplicate"
	// Reordered is two updates seen in an order that cannot be.
	Reordered checker.Rule = "reordered"
	// Disagreement is two different decisions.
	Disagreement checker.Rule = "disagreement"
	// NoLegalOrder is any other violation.
	NoLegalOrder checker.Rule = "no-legal-order"
)

func violation(rule checker.Rule, ops []search.Op, format string, args ...string) *Violation {
	words := make([]any, len(args))
	for i, a := range args {
		words[i] = a
	}
	return &Violation{Rule: rule, Text: fmt.Sprintf(format, words...), Ops: ops}
}

// End returns the position by which the violation was plain.
func (v *Violation) End() int32 {
	var end int32
	for _, o := range v.Ops {
		if end = max(end, o.Call); o.Ret != search.Never {
			end = max(end, o.Ret)
		}
	}
	return end
}

// earlier returns whichever violation was plain first. Either may be nil.
func earlier(a, b *Violation) *Violation {
	if a == nil || b != nil && b.End() < a.End() {
		return b
	}
	return a
}

// phantom explains that o saw something that no operation had supplied in time.
// The verb says what supplying is, and supplies recognises an attempt.
func (e Evidence) phantom(o search.Op, thing, verb string, supplies func(search.Op) bool) *Violation {
	for _, source := range e.Failed {
		if source.Call < o.Ret && supplies(source) {
			return violation(PhantomValue, []search.Op{o, source}, "%s, but every attempt until then to %s %s was reported as failed: %s.",
				e.Say(o), verb, thing, e.Cite(source))
		}
	}
	return violation(PhantomValue, []search.Op{o}, "%s, but nobody had tried to %s %s by then.", e.Cite(o), verb, thing)
}

func tense(sure bool, did, do string) string {
	if sure {
		return did
	}
	return "tried to " + do
}

const (
	observer = search.Observer
	total    = search.Total
	blind    = search.Total | search.Blind
)

// keep returns those of ops that are in the witness or also wanted.
func keep(ops, witness []search.Op, also func(search.Op) bool) []search.Op {
	return slices.DeleteFunc(slices.Clone(ops), func(o search.Op) bool {
		return !also(o) && !slices.ContainsFunc(witness, func(w search.Op) bool { return w.Call == o.Call })
	})
}
