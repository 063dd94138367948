package outside

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// maxReason bounds an error's text in the history.
const maxReason = 200

// opOf reads a command of the register workload.
func opOf(command smr.Command) (Op, error) {
	var numbers [3]int64
	words := strings.Fields(string(command))
	for i := 2; i < len(words) && i-2 < len(numbers); i++ {
		numbers[i-2], _ = strconv.ParseInt(words[i], 10, 64) // The word for nil is 0.
	}
	op := Op{Key: numbers[0], Command: command}
	switch is := func(verb smr.Verb, args int) bool { return len(words) == 2+args && smr.Verb(words[1]) == verb }; {
	case is(smr.Read, 1):
		op.F = history.Read
	case is(smr.Write, 2):
		op.F, op.Value = history.Write, numbers[1]
	case is(smr.CAS, 3):
		op.F, op.Expect, op.Value = history.CAS, numbers[1], numbers[2]
	default:
		return op, fmt.Errorf("%w: it cannot be asked %q", ErrBroken, command)
	}
	return op, nil
}

// outcomeOf leaves every error open that does not say for certain what became of the operation.
func outcomeOf(op Op, reply Reply, err error) client.Outcome {
	executed := func(result smr.Result) client.Outcome { return client.Outcome{Status: client.Executed, Result: result} }
	switch {
	case err == nil && op.F != history.Read:
		return executed(smr.Done)
	case err == nil && !reply.Found:
		return executed(smr.Nil)
	case err == nil && reply.Value == smr.Nil:
		// A key that holds this word is not one that is missing.
		return executed(smr.Result(strconv.Quote(reply.Value)))
	case err == nil:
		return executed(smr.Result(reply.Value))
	}
	outcome := client.Outcome{Reason: fmt.Sprintf("%.*s", maxReason, err.Error())}
	switch {
	case errors.Is(err, ErrBroken):
		outcome.Status = client.Broken
	case errors.Is(err, ErrMismatch) && op.F == history.CAS:
		return executed(smr.Mismatch)
	case errors.Is(err, ErrNoEffect):
		outcome.Status = client.Rejected
	}
	return outcome
}
