package pbft

import (
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// stopwatch counts the times that viewTimer starts.
type stopwatch struct {
	*bench
	starts int
}

func (s *stopwatch) SetTimer(t node.Timer, _ time.Duration) {
	if t == viewTimer {
		s.starts++
	}
}

// Clients that give up in turn keep changing which order is the oldest. If that counted,
// a primary could stay for ever by deciding what nobody waits for.
func TestOnlyServingTheOldestOrderGivesThePrimaryMoreTime(t *testing.T) {
	s := &stopwatch{bench: newBench()}
	s.replica.env = s
	for _, c := range []smr.Command{"c1.1 write 0 1", "c2.1 write 0 2", "c1.2 write 0 3"} {
		s.replica.Request(c.ID().Client, &smr.Request{Command: c, Signature: batch(c)[0].Signature})
	}
	for i, c := range []struct {
		name    string
		decided bft.Batch
		starts  int
	}{
		{"a no-op", nil, 1},
		{"an order that its client has given up", batch("c1.1 write 0 1"), 1},
		{"the oldest order", batch("c2.1 write 0 2"), 2},
	} {
		s.deliver(1, &Decision{proposal(1, Slot(i+1), c.decided).certified(Committing, 1, 2, 4)})
		if s.starts != c.starts {
			t.Fatalf("after %s the timer has started %d times, want %d", c.name, s.starts, c.starts)
		}
	}
}
