package turtle

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/adochaos/adochaos/internal/history"
)

// line is an event that is kept.
type line struct {
	time     time.Duration
	op       history.EventOp
	node, of history.Node
	value    string
	// turtle is, for a decision, that of the node's last output.
	turtle uint64
	// length is that of an output's d or of a decided chain, or an add's position.
	length uint64
	// chain is an input, or an output's u.
	chain chain
}

func (l *line) event() history.Event {
	e := history.Event{Time: l.time, Node: l.node, Op: l.op, For: l.of, Value: l.value, Round: history.NewRound(l.length)}
	switch l.op {
	case history.Input:
		e.Round, e.Parent = history.NewRound(l.turtle), history.NewRound(l.chain.omitted)
	case history.Output:
		e.Round, e.Parent = history.NewRound(l.turtle, l.length), history.NewRound(l.chain.omitted)
	case history.Add:
		e.Parent = history.NewRound(l.length - 1)
	}
	return e
}

// owner returns the node whose input it is.
func (l *line) owner() history.Node { return cmp.Or(l.of, l.node) }

// d returns an output's.
func (l *line) d() chain { return l.chain.prefix(l.length) }

// instance is one turtle.
type instance struct{ inputs, outputs []*line }

// replica is what a node's own lines have said so far.
type replica struct {
	// turtle and allowed are the number and the length of d in its last output.
	turtle, allowed uint64
	output          *line
	// last is its last commit or restore.
	last line
	// peaks has each of those that went further than all before.
	peaks []line
}

// Event implements checker.Stream.
func (c *Checker) Event(e *history.Event) {
	var take func(*Checker, *replica, *history.Event) error
	switch e.Op {
	case history.Input, history.Output:
		take = (*Checker).takeChain
	case history.Add:
		take = (*Checker).takeAdd
	case history.Commit, history.Restore:
		take = (*Checker).takeDecision
	}
	if take == nil || slices.Contains(c.byzantine, e.Node) {
		return
	}
	n := c.nodes[e.Node]
	if n == nil {
		n = &replica{}
		c.nodes[e.Node] = n
	}
	err := errTree
	if e.Tree == "" {
		err = take(c, n, e)
	}
	if err != nil {
		c.rejects.Add(e, err)
	}
}

var (
	errTree     = errors.New("it names a tree, and a stack of turtles has only the unnamed one")
	errPosition = errors.New("its round must be one integer, a position in the decided chain")
)

func (c *Checker) takeChain(n *replica, e *history.Event) error {
	switch {
	case e.Op == history.Input && (e.Round.Len() != 1 || e.Round.IsRoot()):
		return errors.New("its round must be the turtle's number, from 1")
	case e.Op == history.Output && (e.Round.Len() != 2 || e.Round.Part(0) == 0):
		return errors.New("its round must be the turtle's number, from 1, and the length of d")
	case e.Parent.Len() != 1:
		return errors.New("its parent must be the number of decided commands that it leaves out")
	case e.Parent.Part(0) > n.last.length:
		return fmt.Errorf("it leaves out %d commands, and the node has decided only %d", e.Parent.Part(0), n.last.length)
	}
	l := &line{time: e.Time, op: e.Op, node: e.Node, of: e.For, value: e.Value, turtle: e.Round.Part(0), chain: chain{omitted: e.Parent.Part(0)}}
	if e.Value != "" {
		l.chain.tail = strings.Split(e.Value, history.BatchSeparator)
	}
	in := c.turtles[l.turtle]
	if in == nil {
		in = &instance{}
		c.turtles[l.turtle] = in
	}
	if e.Op == history.Input {
		in.inputs = append(in.inputs, l)
		return nil
	}
	l.length = e.Round.Part(1)
	in.outputs, n.output, n.turtle, n.allowed = append(in.outputs, l), l, l.turtle, l.length
	return nil
}

func (c *Checker) takeAdd(n *replica, e *history.Event) error {
	if e.Round.Len() != 1 || e.Round.IsRoot() {
		return errPosition
	}
	at := e.Round.Part(0)
	first := c.decided[at]
	lowest := first == nil || cmp.Or(cmp.Compare(n.turtle, first.turtle), cmp.Compare(e.Node, first.node)) < 0
	if !lowest && first.value == e.Value && at <= n.allowed {
		return nil
	}
	l := &line{time: e.Time, op: e.Op, node: e.Node, value: e.Value, turtle: n.turtle, length: at}
	if at > n.allowed {
		c.overreach(n, l)
	}
	if first != nil && first.value != l.value {
		c.certain.add(finding{rule: SMRAgreement, turtle: max(first.turtle, l.turtle), lines: []*line{first, l}, text: fmt.Sprintf(
			"%s decided %q as command %d, in turtle %d, and %s decided %q there, in turtle %d. Of two decided chains, one must be a prefix of the other.",
			first.node, first.value, at, first.turtle, l.node, l.value, l.turtle)})
	}
	if lowest {
		c.decided[at] = l
	}
	return nil
}

func (c *Checker) takeDecision(n *replica, e *history.Event) error {
	if e.Round.Len() != 1 {
		return errPosition
	}
	before := n.last
	n.last = line{time: e.Time, op: e.Op, node: e.Node, turtle: n.turtle, length: e.Round.Part(0)}
	if len(n.peaks) == 0 || n.last.length > n.peaks[len(n.peaks)-1].length {
		n.peaks = append(n.peaks, n.last)
	}
	switch {
	case e.Op == history.Restore || n.last.length == before.length:
	case n.last.length < before.length:
		c.certain.add(finding{rule: SMRMonotonicity, turtle: n.turtle, lines: []*line{new(before), new(n.last)}, text: fmt.Sprintf(
			"%s had decided a chain of length %d, and then decided one of length %d. Each decision of a node must extend its last.",
			e.Node, before.length, n.last.length)})
	case n.last.length > n.allowed:
		c.overreach(n, new(n.last))
	}
	return nil
}

// overreach flags a line that decides more than the node's last output allows.
func (c *Checker) overreach(n *replica, l *line) {
	c.certain.add(finding{rule: DecidedWithoutOutput, turtle: n.turtle, lines: []*line{n.output, l}, text: fmt.Sprintf(
		"%s decided a chain of length %d, but its last output, of turtle %d, has a d of length %d. A node may decide only the d of an output.",
		l.node, l.length, n.turtle, n.allowed)})
}
