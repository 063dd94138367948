package phrase

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
)

// Call is an operation from its invocation to its completion. A witness may
// lack either, and an interrupted run the second.
type Call struct{ Invoke, Done *history.Op }

// Calls pairs the lines of a history, or a few of them, in the history's order.
func Calls(ops []history.Op) []Call {
	lines := make([]*history.Op, len(ops))
	for i := range ops {
		lines[i] = &ops[i]
	}
	slices.SortStableFunc(lines, func(a, b *history.Op) int { return cmp.Compare(a.Index, b.Index) })
	calls := make([]Call, 0, len(ops)/2)
	open := map[history.Process]int{}
	for _, op := range lines {
		i, waiting := open[op.Process]
		switch {
		case op.Process == history.Nemesis:
		case op.Type == history.Invoke:
			open[op.Process] = len(calls)
			calls = append(calls, Call{Invoke: op})
		case waiting:
			calls[i].Done = op
			delete(open, op.Process)
		default:
			calls = append(calls, Call{Done: op})
		}
	}
	return calls
}

// First returns the earlier of the call's lines.
func (c Call) First() *history.Op { return cmp.Or(c.Invoke, c.Done) }

// Last returns the later of the call's lines.
func (c Call) Last() *history.Op { return cmp.Or(c.Done, c.Invoke) }

// Value returns the call's result if it succeeded, else its argument.
func (c Call) Value() history.Value {
	if c.Last().Type == history.OK {
		return c.Last().Value
	}
	return c.First().Value
}

// Action says what the call did.
func (c Call) Action() string {
	action := Clip(string(c.First().F), nameLimit) + " " + Value(c.Value())
	if key := c.First().Key; key != nil {
		action += " on key " + Value(*key)
	}
	return action
}

// Outcome says how the call ended, and at which node.
func (c Call) Outcome() string {
	if c.Done == nil {
		return "no answer"
	}
	s := Clip(string(c.Done.Type), nameLimit)
	if c.Done.Node != "" {
		s += " at " + Node(c.Done.Node)
	}
	if c.Done.Error != "" {
		s += ": " + Clip(c.Done.Error, valueLimit)
	}
	return s
}

func (c Call) String() string {
	return fmt.Sprintf("#%d, process %d: %s, %s", c.First().Index, c.First().Process, c.Action(), c.Outcome())
}

// Uncertain reports whether the call may take effect at any later time.
func (c Call) Uncertain() bool { return c.Done == nil || c.Done.Type == history.Info }

// Bar is the first and the last column of a call in a drawing.
type Bar struct{ From, To int }

// Bars gives each line of the calls a column, in the history's order, and says
// how many columns that makes. Two bars overlap just when their calls are
// concurrent, so an uncertain call's runs to the edge.
func Bars(calls []Call) (bars []Bar, columns int) {
	var lines []int
	for _, c := range calls {
		lines = append(lines, c.First().Index, c.Last().Index)
	}
	slices.Sort(lines)
	lines = slices.Compact(lines)
	for _, c := range calls {
		from, _ := slices.BinarySearch(lines, c.First().Index)
		to, _ := slices.BinarySearch(lines, c.Last().Index)
		if c.Uncertain() {
			to = len(lines) - 1
		}
		bars = append(bars, Bar{from, to})
	}
	return bars, len(lines)
}
