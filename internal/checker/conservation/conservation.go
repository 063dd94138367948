// Package conservation checks that transfers between accounts neither make nor lose money,
// although they are not atomic (ADO §4.4). A read visits the accounts one by one, so it may
// miss a transfer that is under way or count it twice, and a transfer whose client died
// may have taken its money with it. Beyond that, each read must find just what was deposited.
//
// It looks only at sums. Whether each account is right is for the check linearizable.
package conservation

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
)

// The rules.
const (
	MoneyLost    checker.Rule = "money-lost"
	MoneyCreated checker.Rule = "money-created"
)

// books holds running sums of amounts, up to some line of the history.
type books struct {
	// offered is the deposits invoked and not failed, and deposited those acknowledged.
	offered, deposited int64
	// begun is the transfers invoked and ended those completed, of which stranded are in doubt.
	begun, ended, stranded int64
}

// Check judges a history of deposit [account amount], transfer [from to amount] and read,
// which returns the balances. Methods are their calls to the accounts. If those are complete,
// they show which transfers died with money in hand. An error is a *history.InputError.
func Check(ops, methods []history.Op, complete bool) (checker.Result, error) {
	// invocation holds, for each completion, the position of its invocation.
	invocation := make([]int, len(ops))
	err := linearizable.EachOperation(linearizable.Slice(ops), func(o linearizable.Operation) error {
		if o.Completion != nil {
			invocation[o.Return] = o.Call
		}
		return nil
	})
	if err != nil {
		return checker.Result{}, err
	}
	// A process ends with its first unknown outcome, so its last method is of that operation.
	last := map[history.Process]*history.Op{}
	for i := range methods {
		last[methods[i].Process] = &methods[i]
	}
	var (
		now    books
		atCall = map[int]books{}
		reads  int
		found  int64
	)
	for at := range ops {
		op := &ops[at]
		switch {
		case op.Process == history.Nemesis:
		case op.Type == history.Invoke && op.F == history.Read:
			atCall[at] = now
		case op.Type == history.Invoke:
			err = now.enter(op, op, false)
		case op.F != history.Read:
			err = now.enter(&ops[invocation[at]], op, op.Type == history.Info && (!complete || holdsMoney(last[op.Process])))
		case op.Type == history.OK:
			if found, err = sum(op); err != nil {
				break
			}
			if r, broken := audit(atCall[invocation[at]], now, found, &ops[invocation[at]], op); broken {
				return r, nil
			}
			reads++
		}
		if err != nil {
			return checker.Result{}, &history.InputError{Line: op.Line, Err: err}
		}
	}
	if reads == 0 {
		return checker.Result{Explanation: "No read of the accounts succeeded, so the money was never counted."}, nil
	}
	r := checker.Result{Verdict: checker.Valid, Summary: fmt.Sprintf("the last of %s found %d of the %d deposited", phrase.Count(reads, "read"), found, now.deposited)}
	if now.stranded > 0 {
		r.Warnings = []string{fmt.Sprintf("up to %d may be missing by design: a transfer whose client dies halfway is never finished", now.stranded)}
	}
	return r, nil
}

// holdsMoney reports whether a transfer that got as far as this line may have withdrawn and
// not deposited.
func holdsMoney(method *history.Op) bool {
	switch {
	case method == nil:
		return false
	case method.F == "withdraw":
		paid, _ := method.Value.AsInt()
		return method.Type != history.OK || paid != 0
	default:
		return method.F == "deposit" && method.Type != history.OK
	}
}

// enter books a line of a deposit or a transfer.
func (b *books) enter(invoked, line *history.Op, stranded bool) error {
	parts, _ := invoked.Value.AsList()
	if len(parts) == 0 || invoked.F != "deposit" && invoked.F != "transfer" {
		return fmt.Errorf("%s %v is no deposit [account amount], transfer [from to amount] or read", invoked.F, invoked.Value)
	}
	amount, ok := parts[len(parts)-1].AsInt()
	switch deposit := invoked.F == "deposit"; {
	case !ok || amount < 0:
		return fmt.Errorf("%s %v does not end in an amount", invoked.F, invoked.Value)
	case deposit && line.Type == history.Invoke:
		b.offered += amount
	case deposit && line.Type == history.Fail:
		b.offered -= amount
	case deposit && line.Type == history.OK:
		b.deposited += amount
	case deposit:
	case line.Type == history.Invoke:
		b.begun += amount
	default:
		if b.ended += amount; stranded {
			b.stranded += amount
		}
	}
	return nil
}

func sum(read *history.Op) (total int64, err error) {
	balances, ok := read.Value.AsList()
	for _, balance := range balances {
		n, isInt := balance.AsInt()
		total, ok = total+n, ok && isInt
	}
	if !ok {
		return 0, fmt.Errorf("a read returns a list of balances, not %v", read.Value)
	}
	return total, nil
}

// audit holds what a read found against the books at its start and at its end.
func audit(start, end books, found int64, invoked, read *history.Op) (_ checker.Result, broken bool) {
	moving := end.begun - start.ended
	r := checker.Result{Verdict: checker.Invalid, Time: read.Time, Ops: []history.Op{*invoked, *read}}
	switch least, most := start.deposited-moving-start.stranded, end.offered+moving; {
	case found < least:
		r.Rule, r.Explanation = MoneyLost, fmt.Sprintf(
			"But %d had been deposited before that read began, and transfers under way or in doubt hold at most %d, so at least %d has vanished.",
			start.deposited, moving+start.stranded, least-found)
	case found > most:
		r.Rule, r.Explanation = MoneyCreated, fmt.Sprintf(
			"But at most %d had been deposited by then, and transfers under way can have had at most %d counted twice, so at least %d has come from nowhere.",
			end.offered, moving, found-most)
	default:
		return checker.Result{}, false
	}
	r.Explanation = fmt.Sprintf("Process %d read the balances %v, which make %d. %s", read.Process, read.Value, found, r.Explanation)
	return r, true
}
