// Package export rewrites a run's history for Jepsen's checkers, so that a verdict
// can be had from code that shares nothing with ours. In a run, every value is a
// [key value] pair.
package export

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/spelling"
)

// Target names a checker, and with it a shape of operations.
type Target string

// The targets.
const (
	// Jepsen takes the operations as they are, for jepsen.independent to split.
	Jepsen Target = "jepsen"
	// Knossos checks one object, and so takes one key's operations without the key.
	Knossos Target = "knossos"
	// Elle takes each operation as a transaction of its rw-register model.
	Elle Target = "elle"
)

// Convert returns the history in the target's shape, and numbered from 0. Key, unless
// nil, picks the operations of one key.
func Convert(ops []history.Op, target Target, key *history.Value) ([]history.Op, error) {
	if all := []Target{Jepsen, Knossos, Elle}; !slices.Contains(all, target) {
		return nil, spelling.Unknown("checker", target, all)
	}
	if target == Jepsen && key == nil && len(ops) > 0 {
		return ops, nil
	}
	var converted []history.Op
	var keys []string
	seen := map[string]bool{}
	for _, op := range ops {
		pair, _ := op.Value.AsList()
		if len(pair) != 2 {
			return nil, &history.InputError{Line: op.Line, Err: fmt.Errorf("the value %v is not a [key value] pair", op.Value)}
		}
		if name := string(pair[0].AppendEDN(nil)); !seen[name] {
			seen[name], keys = true, append(keys, name)
		}
		if key != nil && !key.Equal(pair[0]) {
			continue
		}
		switch op.Index = len(converted); target {
		case Knossos:
			op.Value = pair[1]
		case Elle:
			if err := makeTransaction(&op, pair[0], pair[1]); err != nil {
				return nil, &history.InputError{Line: op.Line, Err: err}
			}
		}
		converted = append(converted, op)
	}
	switch {
	case len(keys) == 0:
		return nil, errors.New("the run has no operations")
	case len(converted) == 0:
		return nil, fmt.Errorf("no operation is on key %v: give --key with one of %s", *key, some(keys))
	case target == Knossos && key == nil && len(keys) > 1:
		return nil, fmt.Errorf("one key at a time goes to Knossos: give --key with one of %s", some(keys))
	}
	return converted, nil
}

func some(keys []string) string {
	const most = 20
	slices.Sort(keys)
	if len(keys) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(keys[:most], ", "), len(keys)-most)
	}
	return strings.Join(keys, ", ")
}

// makeTransaction leaves a read's value nil until the operation is ok.
func makeTransaction(op *history.Op, key, value history.Value) error {
	read := func(v history.Value) history.Value {
		if op.Type != history.OK {
			v = history.Value{}
		}
		return history.List(history.Keyword("r"), key, v)
	}
	write := func(v history.Value) history.Value { return history.List(history.Keyword("w"), key, v) }
	switch swap, _ := value.AsList(); {
	case op.F == history.Read:
		op.Value = history.List(read(value))
	case op.F == history.Write:
		op.Value = history.List(write(value))
	case op.F == history.CAS && len(swap) == 2:
		op.Value = history.List(read(swap[0]), write(swap[1]))
	default:
		return fmt.Errorf("only read, write and cas can be given to Elle, not %s %v", op.F, value)
	}
	op.F = "txn"
	return nil
}

// WriteEDN writes a map a line.
func WriteEDN(w io.Writer, ops []history.Op) error {
	out := bufio.NewWriter(w)
	for i := range ops {
		if _, err := out.Write(append(ops[i].AppendEDN(out.AvailableBuffer()), '\n')); err != nil {
			return err
		}
	}
	return out.Flush()
}
