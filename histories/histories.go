// Package histories checks a recorded history against any model of
// [github.com/anishathalye/porcupine]. It reads all that "adochaos check" reads:
// JSON, Jepsen's EDN, history.txt and logs, plain or gzipped.
package histories

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/adochaos/adochaos/internal/checker/linearizable"
	"github.com/adochaos/adochaos/internal/history"
)

// Op is an operation that took effect or may have. Its values are JSON whatever the
// file's notation: a keyword is a string, and a set is an array.
type Op struct {
	// F names the function.
	F string
	// Key is the operation's key field, and nil if it has none.
	Key json.RawMessage
	// Argument is the value of the invocation.
	Argument json.RawMessage
	// Result is the value of the completion. It is nil, which is not JSON's null, if
	// the operation timed out, and the model must then accept any result.
	Result json.RawMessage

	_ struct{}
}

// Check reads a history and asks Porcupine whether it is linearizable. Translate
// turns each operation into the input and the output that the model's Step takes.
//
// Operations that failed and those of the nemesis are left out. One that timed out
// may take effect at any later time or never, so it does nothing where the model
// refuses it. After the timeout, unless that is 0, the result is porcupine.Unknown.
//
// Warnings say what was left out of the file, or that nothing in it succeeded. An
// error names the line.
func Check[In, Out any](
	r io.Reader, model porcupine.Model, translate func(Op) (In, Out, error), timeout time.Duration,
) (result porcupine.CheckResult, warnings []string, err error) {
	log, warnings, err := history.ReadLog(r, "history")
	if err != nil {
		return porcupine.Unknown, warnings, err
	}
	if log.Count(history.OK) == 0 {
		warnings = append(warnings, "no operation succeeded")
	}
	var ops []porcupine.Operation
	err = linearizable.EachOperation(log, func(o linearizable.Operation) error {
		op, end := Op{F: string(o.Invocation.F), Argument: o.Invocation.Value.AppendJSON(nil)}, int64(never)
		if key := o.Invocation.Key; key != nil {
			op.Key = key.AppendJSON(nil)
		}
		switch {
		case o.Completion == nil || o.Completion.Type == history.Info:
		case o.Completion.Type == history.Fail:
			return nil
		default:
			op.Result, end = o.Completion.Value.AppendJSON(nil), int64(o.Return)
		}
		in, out, err := translate(op)
		if err != nil {
			return fmt.Errorf("line %d: %w", o.Invocation.Line, err)
		}
		ops = append(ops, porcupine.Operation{Input: in, Output: out, Call: int64(o.Call), Return: end})
		return nil
	})
	if err != nil {
		return porcupine.Unknown, warnings, err
	}
	return porcupine.CheckOperationsTimeout(lenient(model), ops, timeout), warnings, nil
}

// never is the return of an operation that timed out.
const never = math.MaxInt32

// timedOut is the input of such an operation, once the model's Partition has seen it.
type timedOut struct{ *porcupine.Operation }

// lenient returns the model in which an operation that timed out is always legal.
func lenient(m porcupine.Model) porcupine.Model {
	own := m
	m.Partition = func(ops []porcupine.Operation) [][]porcupine.Operation {
		parts := [][]porcupine.Operation{ops}
		if own.Partition != nil {
			parts = own.Partition(ops)
		}
		for p := range parts {
			parts[p] = slices.Clone(parts[p])
			for i, op := range parts[p] {
				if op.Return == never {
					parts[p][i].Input = timedOut{&op}
				}
			}
		}
		return parts
	}
	m.Step = nil
	m.StepContext = func(ctx context.Context, state, input, output any) (legal bool, next any) {
		op, uncertain := input.(timedOut)
		if uncertain {
			input = op.Input
		}
		if own.StepContext != nil {
			legal, next = own.StepContext(ctx, state, input, output)
		} else {
			legal, next = own.Step(state, input, output)
		}
		if uncertain && !legal {
			return true, state
		}
		return legal, next
	}
	return m
}
