package qtree

import (
	"fmt"
	"strings"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/history"
)

// The rules that tie the trunk to the history.
const (
	ValueFromNowhere checker.Rule = "value-from-nowhere"
	LostWrite        checker.Rule = "lost-write"
	FailedButDecided checker.Rule = "failed-but-decided"
)

// mismatch is the error of a compare-and-set that was replicated and then found
// another value. It is the one failure that belongs on the trunk.
const mismatch = "mismatch"

// clients matches the commands of the history with those of the trunk. Either
// may arrive first.
type clients struct {
	l *ledger.Audit
	// value is Options.Value, and index is by its results.
	value func(command string) string
	index map[string]int32
	// commands is in the order of first mention, which keeps verdicts repeatable.
	commands ledger.Slab[int32, command]
	ops      ledger.Slab[int32, history.Op]
}

type command struct {
	text string
	// round holds the command on the trunk.
	round ledger.ID
	// open counts the invocations that are not known to have had no effect.
	open    int32
	invoked bool
	// acked and failed are completions in ops, kept while they may be evidence.
	acked, failed int32
}

func newClients(l *ledger.Audit, value func(string) string) *clients {
	if value == nil {
		value = func(command string) string { return command }
	}
	return &clients{l: l, value: value, index: map[string]int32{}}
}

// sent returns the command of an operation.
func (c *clients) sent(op *history.Op) *command {
	cmd := c.command(c.value(op.Command))
	cmd.text = op.Command
	return cmd
}

func (c *clients) command(text string) *command {
	if i, ok := c.index[text]; ok {
		return c.commands.At(i)
	}
	i, cmd := c.commands.Push()
	c.index[text], cmd.text = i, text
	return cmd
}

func (c *clients) keep(op *history.Op) int32 {
	i, kept := c.ops.Push()
	*kept = *op
	return i
}

func (c *clients) op(op *history.Op) {
	switch {
	case op.Type == history.Invoke:
		cmd := c.sent(op)
		cmd.invoked = true
		cmd.open++
	case op.ReadOnly:
	case op.Type == history.OK:
		if cmd := c.sent(op); cmd.round == 0 && cmd.acked == 0 {
			cmd.acked = c.keep(op)
		}
	case op.Type == history.Fail && op.Error != mismatch:
		cmd := c.sent(op)
		cmd.open--
		cmd.failed = c.keep(op)
	}
}

func (c *clients) onTrunk(id ledger.ID) {
	for text := range strings.SplitSeq(c.l.Value(c.l.Node(id).Add), history.BatchSeparator) {
		if text == history.NoopValue || text == history.ConfigValue {
			continue
		}
		if cmd := c.command(text); cmd.round == 0 {
			cmd.round = id
		}
	}
}

// reportFailed is for the end of the history: until then a client may still turn
// out to have sent the same command again.
func (c *clients) reportFailed(cmd *command) {
	n, op := c.l.Node(cmd.round), c.ops.At(cmd.failed)
	c.l.LackOp(FailedButDecided, op, []ledger.Line{n.Trunk, n.Add}, fmt.Sprintf(
		"Process %d was told that its %s %q had failed and had no effect, yet the command is in %s, which became final when %s.",
		op.Process, op.F, cmd.text, c.l.Name(cmd.round), c.l.Did(n.Trunk)))
}

func (c *clients) conclude() {
	var lost *history.Op
	for i := int32(1); i <= c.commands.Last(); i++ {
		switch cmd := c.commands.At(i); {
		case cmd.round != 0 && !cmd.invoked:
			n := c.l.Node(cmd.round)
			c.l.Lack(ValueFromNowhere, []ledger.Line{n.Add, n.Trunk}, "%s with the command %q, which no client sent, and it became final when %s.",
				c.l.Did(n.Add), cmd.text, c.l.Did(n.Trunk))
		case cmd.round != 0 && cmd.failed != 0 && cmd.open <= 0:
			c.reportFailed(cmd)
		case cmd.round == 0 && cmd.acked != 0:
			if op := c.ops.At(cmd.acked); lost == nil || op.Index < lost.Index {
				lost = op
			}
		}
	}
	if lost != nil {
		c.reportLost(lost)
	}
}

func (c *clients) reportLost(op *history.Op) {
	l := c.l
	text := fmt.Sprintf("Process %d was told that its %s %q had succeeded, but ", op.Process, op.F, op.Command)
	for id := ledger.ID(1); id <= l.Last(); id++ {
		add := l.Node(id).Add
		for held := range strings.SplitSeq(l.Value(add), history.BatchSeparator) {
			if held == c.value(op.Command) {
				l.LackOp(LostWrite, op, []ledger.Line{0, add},
					text+fmt.Sprintf("neither %s, in which %s proposed it, nor any round built on that was committed.", l.Name(id), l.Who(add)))
				return
			}
		}
	}
	l.LackOp(LostWrite, op, []ledger.Line{0}, text+"no node proposed that command.")
}
