// Package atomicity checks that each transaction is committed by every resource manager or
// by none (ADO §4.4.2 and A.2). It goes by reads that a transaction manager makes between
// two transactions, when the managers must have the same list and nothing undecided.
//
// It does not see a split that is mended before the next read. Whether that list is what
// the clients were told, and one that Figure 4.12 allows, is for the check linearizable.
package atomicity

import (
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
)

// The rules.
const (
	PartialCommit checker.Rule = "partial-commit"
	OutOfOrder    checker.Rule = "out-of-order"
	LeftUndecided checker.Rule = "left-undecided"
)

// manager is what a read found at one resource manager.
type manager struct{ committed, undecided []history.Value }

// Check judges a history in which transact takes [id changes], and read returns
// [balance skipped [committed id ...] [undecided id ...]] for each manager. An error is a
// *history.InputError.
func Check(ops []history.Op) (checker.Result, error) {
	reads := 0
	for at := range ops {
		read := &ops[at]
		if read.F != history.Read || read.Type != history.OK {
			continue
		}
		managers, err := parse(read.Value)
		if err != nil {
			return checker.Result{}, &history.InputError{Line: read.Line, Err: err}
		}
		if rule, id, text := judge(managers); rule != "" {
			lines, fate := story(ops[:at], id)
			return checker.Result{
				Verdict: checker.Invalid, Rule: rule, Time: read.Time, Ops: append(lines, invocation(ops[:at], read.Process), *read),
				Explanation: fmt.Sprintf("Process %d read the resource managers between two transactions, and found transaction %v %s.%s", read.Process, id, text, fate),
			}, nil
		}
		reads++
	}
	if reads == 0 {
		return checker.Result{Explanation: "No read of the resource managers succeeded, so they were never compared."}, nil
	}
	return checker.Result{Verdict: checker.Valid, Summary: "the resource managers agreed in " + phrase.Count(reads, "read")}, nil
}

func parse(v history.Value) (managers []manager, err error) {
	reports, sound := v.AsList()
	for _, report := range reports {
		parts, _ := report.AsList()
		if sound = sound && len(parts) == 4; !sound {
			break
		}
		committed, first := parts[2].AsList()
		undecided, second := parts[3].AsList()
		managers, sound = append(managers, manager{committed, undecided}), first && second
	}
	if !sound || len(managers) == 0 {
		return nil, fmt.Errorf("a read returns [balance skipped [id ...] [id ...]] for each manager, not %v", v)
	}
	return managers, nil
}

func judge(managers []manager) (rule checker.Rule, id history.Value, text string) {
	for i, m := range managers {
		if !slices.EqualFunc(m.committed, managers[0].committed, history.Value.Equal) {
			return differ(managers, i)
		}
	}
	for i, m := range managers {
		if len(m.undecided) > 0 {
			return LeftUndecided, m.undecided[0], fmt.Sprintf("still undecided at rm%d, though nobody is at work on it", i+1)
		}
	}
	return "", history.Value{}, ""
}

// differ explains how the list of another manager differs from the first one's.
func differ(managers []manager, other int) (rule checker.Rule, id history.Value, text string) {
	for _, pair := range [][2]int{{0, other}, {other, 0}} {
		has, lacks := managers[pair[0]], managers[pair[1]]
		for _, id := range has.committed {
			if slices.ContainsFunc(lacks.committed, id.Equal) {
				continue
			}
			state := "not"
			if slices.ContainsFunc(lacks.undecided, id.Equal) {
				state = "undecided"
			}
			return PartialCommit, id, fmt.Sprintf("committed at rm%d but %s at rm%d", pair[0]+1, state, pair[1]+1)
		}
	}
	a, b := managers[0].committed, managers[other].committed
	if len(a) < len(b) {
		a, b = b, a
	}
	for len(b) > 0 && a[0].Equal(b[0]) {
		a, b = a[1:], b[1:]
	}
	return OutOfOrder, a[0], fmt.Sprintf("in different places in the lists of rm1 and rm%d", other+1)
}

// story returns the lines of a transaction, and a sentence on how it ended for its client.
func story(ops []history.Op, id history.Value) (lines []history.Op, fate string) {
	for _, op := range ops {
		if parts, _ := op.Value.AsList(); op.F == history.Read || len(parts) == 0 || !parts[0].Equal(id) {
			continue
		}
		switch lines = append(lines, op); op.Type {
		case history.OK:
			fate = fmt.Sprintf(" Process %d had been told that it committed.", op.Process)
		case history.Fail:
			fate = fmt.Sprintf(" Process %d had been told that it failed: %s.", op.Process, op.Error)
		case history.Info:
			fate = fmt.Sprintf(" Process %d had left it unfinished: %s.", op.Process, op.Error)
		default:
			fate = fmt.Sprintf(" Process %d had begun it and not finished.", op.Process)
		}
	}
	return lines, fate
}

func invocation(ops []history.Op, p history.Process) history.Op {
	for _, op := range slices.Backward(ops) {
		if op.Process == p {
			return op
		}
	}
	return history.Op{}
}
