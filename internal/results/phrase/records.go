package phrase

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

// The longest that a name and a value are shown. The streams have them whole.
const (
	nameLimit  = 40
	valueLimit = 120
)

// Rule names a kind of failure.
func Rule(check checker.Name, rule checker.Rule, verdict checker.Verdict) string {
	name := cmp.Or(string(check), "run")
	if rule == "" {
		return Line(name) + ": " + verdict.String()
	}
	return Line(name + ": " + string(rule))
}

// Node returns a node's name.
func Node(n history.Node) string { return Clip(string(n), nameLimit) }

// Nodes lists the names of nodes.
func Nodes(nodes []history.Node) string {
	names := make([]string, len(nodes))
	for i, n := range nodes {
		names[i] = Node(n)
	}
	return strings.Join(names, ", ")
}

// Value returns an operation's argument or result.
func Value(v history.Value) string {
	if n, ok := v.AsInt(); ok {
		return strconv.FormatInt(n, 10)
	}
	if s, ok := v.AsString(); ok {
		return Quote(s)
	}
	items, ok := v.AsList()
	if !ok {
		return "nil"
	}
	var parts []string
	for _, item := range items[:min(len(items), valueLimit)] {
		parts = append(parts, Value(item))
	}
	return Clip("["+strings.Join(parts, " ")+"]", 2*valueLimit)
}

// Quote returns a value from a trace in quotation marks.
func Quote(s string) string { return `"` + Clip(s, valueLimit) + `"` }

// Config describes a membership.
func Config(c *history.Config) string {
	s := "voters " + Nodes(c.Voters)
	if len(c.Next) > 0 {
		s += "; next " + Nodes(c.Next)
	}
	if len(c.Learners) > 0 {
		s += "; learners " + Nodes(c.Learners)
	}
	if c.Primary != "" {
		s += "; primary " + Node(c.Primary)
	}
	if c.Quorum > 0 {
		s += "; quorum " + strconv.Itoa(c.Quorum)
	}
	return s
}

// Event says what a node reported, without the node's name or the time.
func Event(e *history.Event) string {
	s := Clip(string(e.Op), nameLimit)
	if !e.Round.IsZero() {
		s += " " + e.Round.String()
	}
	if e.Tree != "" {
		s += " in tree " + Clip(e.Tree, nameLimit)
	}
	if e.Value != "" {
		s += " = " + Quote(e.Value)
	}
	switch {
	case e.Parent.IsRoot():
		s += " on the root"
	case !e.Parent.IsZero():
		s += " on " + e.Parent.String()
	}
	if e.For != "" {
		s += " for " + Node(e.For)
	}
	if len(e.Voters) > 0 {
		s += " by " + Nodes(e.Voters)
	}
	if e.Config != nil {
		s += " (" + Config(e.Config) + ")"
	}
	return s
}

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
		return c.Done.Value
	}
	return c.First().Value
}

// Action says what the call did.
func (c Call) Action() string { return Clip(string(c.First().F), nameLimit) + " " + Value(c.Value()) }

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
