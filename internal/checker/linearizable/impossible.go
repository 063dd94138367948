package linearizable

import (
	"fmt"
	"strings"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

// ImpossibleResult is an answer that the operation could not give in any state.
const ImpossibleResult checker.Rule = "impossible-result"

// Impossible finds the first operation of a run that got such an answer. No model can hold
// one, so the history has it as info, which Check would let pass.
func Impossible(ops []history.Op) (_ checker.Result, found bool) {
	for at, op := range ops {
		answer, impossible := strings.CutPrefix(op.Error, history.Impossible)
		if op.Type != history.Info || !impossible {
			continue
		}
		call := at
		for call > 0 && (ops[call].Process != op.Process || ops[call].Type != history.Invoke) {
			call--
		}
		return checker.Result{
			Verdict: checker.Invalid, Rule: ImpossibleResult, Time: op.Time, Ops: []history.Op{ops[call], op},
			Explanation: fmt.Sprintf("Process %d called %s, and was answered %s. No state of the object gives that answer.", op.Process, op.F, answer),
		}, true
	}
	return checker.Result{}, false
}
