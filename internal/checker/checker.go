// Package checker holds what all checks share: the verdict, and how findings
// make one. Each check is a package below this one that takes a history or
// a trace and returns a Result. None of them shares code with the protocols or
// the clusters, because an oracle that does shares their bugs.
package checker

import (
	"fmt"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/history"
)

// Verdict is a check's answer. The zero Verdict is Unknown, so that nothing is
// valid by default.
type Verdict uint8

// The three verdicts.
const (
	Unknown Verdict = iota
	Valid
	Invalid
)

func verdictNames() []string { return []string{"unknown", "valid", "invalid"} }

func (v Verdict) String() string { return verdictNames()[v] }

// Worse returns the verdict that outranks the other: invalid, then unknown.
func (v Verdict) Worse(o Verdict) Verdict {
	switch {
	case v == Invalid || o == Invalid:
		return Invalid
	case v == Unknown || o == Unknown:
		return Unknown
	default:
		return Valid
	}
}

// MarshalText implements encoding.TextMarshaler.
func (v Verdict) MarshalText() ([]byte, error) { return []byte(v.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (v *Verdict) UnmarshalText(text []byte) error {
	i := slices.Index(verdictNames(), string(text))
	if i < 0 {
		return fmt.Errorf("%q is not a verdict: use valid, invalid or unknown", text)
	}
	*v = Verdict(i)
	return nil
}

// Name is a check's name on the command line and in results.
type Name string

// The checks.
const (
	Linearizable Name = "linearizable"
	QTree        Name = "qtree"
	ADO          Name = "ado"
	PCon         Name = "pcon"
	Voting       Name = "voting"
	Turtle       Name = "turtle"
	Conservation Name = "conservation"
	Atomicity    Name = "atomicity"
	Progress     Name = "progress"
	Crash        Name = "crash"
)

// Rule names, in a few hyphenated words, what a run broke. Failures with the
// same check and rule are of one kind.
type Rule string

// Result is a verdict with its reasons.
type Result struct {
	Verdict Verdict `json:"verdict"`
	Rule    Rule    `json:"rule,omitempty"`
	// Explanation says why the verdict is not valid, in sentences that need no
	// paper to follow.
	Explanation string `json:"explanation,omitempty"`
	// Time is when the last piece of the evidence was seen.
	Time time.Duration `json:"time,omitempty"`
	// Key is the key whose operations break the rule.
	Key *history.Value `json:"key,omitempty"`
	// Events and Ops are the few lines that break the rule.
	Events []history.Event `json:"events,omitempty"`
	Ops    []history.Op    `json:"ops,omitempty"`
	// Faults describes the faults in force at Time. The harness fills it in.
	Faults []string `json:"faults,omitempty"`
	// Summary says in a phrase how much was checked.
	Summary string `json:"summary,omitempty"`
	// Warnings say what was not checked, or looked odd without being wrong.
	Warnings []string `json:"warnings,omitempty"`
}

// Stream is a check that follows a run as it goes. Its arguments are reused
// after each call.
type Stream interface {
	// Event takes the next trace event. Only each node's own are in order.
	Event(e *history.Event)
	// Op takes the next line of the history.
	Op(op *history.Op)
	// Broken reports whether a violation is already certain.
	Broken() bool
	// Result ends the check. If the records are not complete, because the
	// harness was killed, then a missing line proves nothing.
	Result(complete bool) Result
}

// Eventual is a Stream with a rule about what must come to pass once the run has healed.
type Eventual interface {
	// Incident takes the next line of the faults' record. Only times tell its place
	// among the events.
	Incident(i *history.Incident)
	// Waiting reports whether that is still to come. A run that has served goes on
	// meanwhile, for as long again as it had to serve.
	Waiting() bool
}
