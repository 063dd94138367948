package phrase

import (
	"cmp"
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
	if s, ok := v.AsString(); ok {
		return quote(s)
	}
	items, ok := v.AsList()
	if !ok {
		return Clip(v.String(), valueLimit)
	}
	var parts []string
	for _, item := range items[:min(len(items), valueLimit)] {
		parts = append(parts, Value(item))
	}
	return Clip("["+strings.Join(parts, " ")+"]", 2*valueLimit)
}

// quote returns a value from a trace in quotation marks.
func quote(s string) string { return `"` + Clip(s, valueLimit) + `"` }

// Config describes a membership.
func Config(c *history.Config) string {
	s := "voters " + Nodes(c.Voters)
	for i, weight := range c.Weights {
		s += [...]string{"; weights ", ", "}[min(i, 1)] + strconv.Itoa(weight)
	}
	if len(c.Next) > 0 {
		s += "; next " + Nodes(c.Next)
	}
	if len(c.Learners) > 0 {
		s += "; learners " + Nodes(c.Learners)
	}
	if len(c.Spares) > 0 {
		s += "; spares " + Nodes(c.Spares)
	}
	if len(c.Masters) > 0 {
		s += "; masters " + Nodes(c.Masters)
	}
	if c.Primary != "" {
		s += "; primary " + Node(c.Primary)
	}
	if c.Quorum > 0 {
		s += "; quorum " + strconv.Itoa(c.Quorum)
	}
	if c.Promises > 0 {
		s += "; promises " + strconv.Itoa(c.Promises)
	}
	if c.Fast > 0 {
		s += "; fast quorum " + strconv.Itoa(c.Fast)
	}
	return s
}

// Event says what a node reported, without the node's name or the time.
func Event(e *history.Event) string {
	if e.Op == history.Reject && e.For != "" {
		return "reject " + quote(e.Value) + " from " + Node(e.For)
	}
	s := Clip(string(e.Op), nameLimit)
	if !e.Round.IsZero() {
		s += " " + e.Round.String()
	}
	if e.Tree != "" {
		s += " in tree " + Clip(e.Tree, nameLimit)
	}
	if e.Value != "" {
		s += " = " + quote(e.Value)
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

// Incident says what happened, without the time.
func Incident(i *history.Incident) string {
	what := strings.Join(strings.Fields(string(i.Type)+" "+i.Nemesis+" "+i.Shape), " ")
	if detail := cmp.Or(i.Text, Nodes(i.Nodes)); detail != "" {
		what += ": " + detail
	}
	return Line(what)
}
