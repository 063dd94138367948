// Package history holds the three records of a run and their file formats:
// the operations that clients saw from outside, the trace events that nodes
// reported from inside, and the incidents, which are faults and their effects.
// Checkers read nothing else, so a stored run can be judged again at any time.
package history

import (
	"math"
	"strconv"
	"time"
)

// OpType says whether an Op opens an operation or how it ended.
type OpType string

// Jepsen's four types.
const (
	Invoke OpType = "invoke"
	// OK means that the operation took effect.
	OK OpType = "ok"
	// Fail means that it certainly had no effect.
	Fail OpType = "fail"
	// Info means that it may take effect at any later time, or never.
	Info OpType = "info"
)

// Process is a logical client with at most one open operation. A process whose
// operation ends in Info is never used again.
type Process int

// Nemesis is the Process of the lines in which a Jepsen history records faults.
// They are no client's operations, and checkers pass over them.
const Nemesis Process = math.MinInt

func (p Process) appendJSON(b []byte) []byte {
	if p == Nemesis {
		return append(b, `"nemesis"`...)
	}
	return strconv.AppendInt(b, int64(p), 10)
}

// MarshalJSON implements json.Marshaler.
func (p Process) MarshalJSON() ([]byte, error) { return p.appendJSON(nil), nil }

// UnmarshalJSON implements json.Unmarshaler.
func (p *Process) UnmarshalJSON(data []byte) error {
	var v Value
	err := v.UnmarshalJSON(data)
	if err == nil {
		*p, err = processOf(v)
	}
	return err
}

// Func names what an operation does.
type Func string

// The functions of a register.
const (
	Read  Func = "read"
	Write Func = "write"
	CAS   Func = "cas"
)

// Impossible opens the Error of an operation whose answer is none that it has.
const Impossible = "impossible result "

// Op is one line of a history: an invocation or its completion. The order of
// the lines is the order in real time; Time only places them on a chart.
type Op struct {
	Index   int           `json:"index"`
	Time    time.Duration `json:"time"`
	Type    OpType        `json:"type"`
	Process Process       `json:"process"`
	F       Func          `json:"f"`
	// Value is a [key, value] pair in a workload with independent keys.
	Value Value `json:"value"`
	// Key is the key of an operation that names it apart from its value.
	Key *Value `json:"key,omitempty"`
	// Node is the node that was asked first or, in a completion, last.
	Node  Node   `json:"node,omitempty"`
	Error string `json:"error,omitempty"`
	// Command is the text under which the operation appears in the trace if it
	// is replicated. Invocations and completions both carry it.
	Command string `json:"command,omitempty"`
	// ReadOnly marks an operation that may succeed without being replicated.
	ReadOnly bool `json:"readonly,omitempty"`
	// Line is where the Op begins in the file that it was read from, or 0.
	Line int `json:"-"`
}
