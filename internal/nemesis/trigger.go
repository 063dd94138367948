package nemesis

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// tripwire waits for the event that a Trigger picks out.
type tripwire struct {
	// highest holds, by kind of event, the highest epoch seen.
	highest [kindsOfEvent]uint64
	on      *Trigger
	// stale is the epoch that a fresh event must be above.
	stale uint64
	skip  int
	// subject is the node that tripped the wire, once one has.
	subject node.ID
}

const kindsOfEvent = 7

func slot(op history.EventOp) int {
	switch op {
	case history.Add:
		return 1
	case history.Commit:
		return 2
	case history.Vote:
		return 3
	case history.Promise:
		return 4
	case history.Elect:
		return 5
	case history.Timeout:
		return 6
	default:
		return 0
	}
}

// epoch returns the highest that any node has proposed in, led or given up on.
func (w *tripwire) epoch() uint64 {
	return max(w.highest[slot(history.Add)], w.highest[slot(history.Elect)], w.highest[slot(history.Timeout)])
}

func (w *tripwire) arm(on *Trigger) {
	w.on, w.stale, w.skip, w.subject = on, w.highest[slot(on.Op)], on.Skip, 0
}

// take reports whether e trips the wire, which is then no longer armed.
func (w *tripwire) take(e *history.Event) bool {
	var epoch uint64
	if !e.Round.IsZero() {
		epoch = e.Round.Part(0)
	}
	highest := &w.highest[slot(e.Op)]
	*highest = max(*highest, epoch)
	on := w.on
	if on == nil || on.Fresh && epoch <= w.stale || on.Config && on.Op != changeOp(e) || !on.Config && on.Op != e.Op {
		return false
	}
	if w.skip--; w.skip >= 0 {
		return false
	}
	w.on, w.subject = nil, node.ParseID(e.Node)
	return true
}
