// Package workloads says what clients do. A workload only draws calls and puts
// them into words: as a command for the cluster, and as a line of the history.
// The Driver does the rest, in the same way for every workload and backend.
package workloads

import (
	"math/rand/v2"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

// Name is a workload's name.
type Name string

// Kind describes a workload.
type Kind struct {
	Name    Name              `json:"name"`
	Help    string            `json:"help"`
	Options []settings.Option `json:"options"`
	// Model is what each key's history is checked against.
	Model string                         `json:"model"`
	New   func(settings.Values) Workload `json:"-"`
}

// All returns every workload.
func All() []Kind { return []Kind{registerKind(), consensusKind()} }

// Call is one operation, as data.
type Call struct {
	F   history.Func `json:"f"`
	Key int64        `json:"key"`
	// Value is what to write and Expect what a compare-and-set must find. 0 is nil.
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

// valueOf returns n as it stands in a history.
func valueOf(n int64) history.Value {
	if n == 0 {
		return history.Value{}
	}
	return history.Int(n)
}
