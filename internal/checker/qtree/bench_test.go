package qtree_test

import (
	"strconv"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/history"
)

// withClients invokes each command as its add arrives, and acknowledges it when n1
// applies it.
type withClients struct {
	*qtree.Checker
	op history.Op
}

func (c *withClients) Event(e *history.Event) {
	c.Checker.Event(e)
	switch {
	case e.Value == history.ConfigValue:
	case e.Op == history.Add:
		c.op.Type, c.op.Command = history.Invoke, e.Value
		c.Op(&c.op)
	case e.Op == history.Apply && e.Node == "n1":
		c.op.Type, c.op.Command = history.OK, e.Value
		c.Op(&c.op)
	}
}

// slots is a log with a tree for each slot, and nothing but adds and commits.
func slots(n int) []history.Event {
	var events []history.Event
	for slot := 1; len(events) < n; slot++ {
		name := strconv.Itoa(slot)
		events = append(events,
			history.Event{Node: "a", Op: history.Add, Tree: name, Round: history.NewRound(1), Value: name},
			history.Event{Node: "b", Op: history.Commit, Tree: name, Round: history.NewRound(1)})
	}
	return events
}

func BenchmarkQTree(b *testing.B) {
	// Linear time is a growth of 10 and quadratic of 100. The slack is for the
	// processor's caches, which hold the short trace's state and not the long one's.
	target := tracetest.Target{Events: 1_000_000, Megabytes: 500, Growth: 15}
	b.Run("raft", func(b *testing.B) {
		target.Hold(b, tracetest.Model{Calm: 100}.Trace, func() []checker.Stream {
			return []checker.Stream{&withClients{Checker: qtree.New(qtree.Options{Model: qtree.SMR, Clients: true})}}
		})
	})
	b.Run("slots", func(b *testing.B) {
		target.Hold(b, slots, func() []checker.Stream { return []checker.Stream{qtree.New(qtree.Options{})} })
	})
}
