// Package workloads says what clients do. A workload only draws calls and puts
// them into words: as a command for the cluster, and as a line of the history.
// The Driver does the rest, in the same way for every workload and backend.
//
// An Application goes further. Its calls are procedures, written as straight-line code
// that calls the methods of several objects, and whose client may die between two.
package workloads

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/spelling"
)

// Name is a workload's name.
type Name string

// Kind describes a workload.
type Kind struct {
	Name    Name              `json:"name"`
	Help    string            `json:"help"`
	Options []settings.Option `json:"options"`
	// Model is what each key's history is checked against.
	Model string `json:"model"`
	Shape Shape  `json:"-"`
	// Check, if set, is a further check of the history.
	Check checker.Name `json:"-"`
	// Funcs, if set, are all that a script may call.
	Funcs []history.Func `json:"-"`
	// One of New and Application is set.
	New         func(settings.Values) Workload    `json:"-"`
	Application func(settings.Values) Application `json:"-"`
	// Objects, if set, names the objects, each of which is a consensus group of its own.
	Objects func(settings.Values) []string `json:"-"`
	// ADO marks a workload of that model, whose clients the nemesis may strike.
	ADO bool `json:"-"`
}

// Shape says what is checked against a workload's model.
type Shape uint8

const (
	// PerKey is the history of each key, in values that are [key value] pairs.
	PerKey Shape = iota
	// Whole is the history as it stands.
	Whole
	// PerObject is the methods of each object, where procedures are not atomic.
	PerObject
)

// All returns every workload.
func All() []Kind { return slices.Insert(OfMachine(), 1, consensusKind()) }

// OfMachine returns the workloads that any protocol serves if it replicates an smr.Machine.
func OfMachine() []Kind {
	kinds := append(objectKinds(), kvKind(), lockKind(), kvLockKind(), kvLockFreeKind(), transferKind(), commitKind())
	for i := range kinds {
		if k := &kinds[i]; k.Objects == nil {
			k.Options = append(k.Options, callsOption(string(ExactlyOnce), string(ExactlyOnce), string(AtMostOnce), string(AtLeastOnce)))
		}
		kinds[i].ADO = true
	}
	return slices.Insert(kinds, 0, registerKind())
}

// OnMachine returns the workload as a protocol that replicates an smr.Machine runs it.
// Only the machine can tell a retry from a new call, so only there is the choice offered.
func (k Kind) OnMachine() Kind {
	if k.Name == Register {
		k.Options = append(slices.Clip(k.Options), callsOption())
	}
	return k
}

// Admit refuses a call that a script may not make.
func (k Kind) Admit(c Call) error {
	const limit = 1 << 31
	switch {
	case k.Funcs == nil:
	case !slices.Contains(k.Funcs, c.F):
		return spelling.Unknown(string(k.Name)+" operation", c.F, k.Funcs)
	case min(c.Key, c.Value, c.Expect) < 0 || max(c.Key, c.Value, c.Expect) >= limit:
		return fmt.Errorf("the numbers of a %s must be from 0 to %d", c.F, limit-1)
	case c.Value == 0 && !slices.Contains([]history.Func{history.Read, dequeue, lookup, getMeta}, c.F):
		return fmt.Errorf("a %s needs a value above 0", c.F)
	}
	return nil
}

// Call is one operation, as data.
type Call struct {
	F   history.Func `json:"f"`
	Key int64        `json:"key"`
	// Value is what to write and Expect what a compare-and-set must find. 0 is nil.
	// Other functions say what they make of the two.
	Value  int64 `json:"value,omitempty"`
	Expect int64 `json:"expect,omitempty"`
}

// Step is a call as one client made it. A list of steps can stand in for the
// workload's draws, which is how a failure loses the operations it does not need.
type Step struct {
	// Client counts from 0.
	Client int `json:"client"`
	// At is the earliest time for the call, from the start of the workload.
	At   settings.Duration `json:"at"`
	Node node.ID           `json:"node"`
	Call
}

// Workload is the state that the clients of one run share.
type Workload interface {
	// Draw returns the next call.
	Draw(r *rand.Rand) Call
	// Invoke fills in the invocation's Value and ReadOnly, and returns its command.
	Invoke(c Call, id smr.CommandID, op *history.Op) smr.Command
	// Complete turns the invocation, whose Type is now OK, into its completion.
	Complete(c Call, result smr.Result, op *history.Op)
	// Closing returns the calls that a healed cluster must serve.
	Closing() []Call
}

// source is the part that a Workload and an Application have in common.
type source interface {
	Draw(r *rand.Rand) Call
	Closing() []Call
}
