package nemesis

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
)

// ClientCrash strikes a client, or the transaction manager that it is acting as, and no node.
const ClientCrash Name = "client-crash"

// The shapes of a client crash. Each lets Seed%8 steps of the clients pass, and strikes
// after the next. A stall lasts for By or For, or else until the run heals.
const (
	Die   Shape = "die"
	Stall Shape = "stall"
)

const mostSkipped = 8

// Ambush lets skip steps pass, and then stalls the client that takes the next or, if stall
// is 0, kills it. It tells sprung whom it struck, and calls the result when that is over.
type Ambush func(stall time.Duration, skip int, sprung func(whom string) (over func()))

func clientCrashKind() Kind {
	return Kind{
		Name: ClientCrash, Shapes: []Shape{Die, Stall}, act: (*Nemesis).ambush,
		Help: "kills or stalls a client or a transaction manager between the steps of a procedure",
		dose: func(f *Fault, r *rand.Rand, timeout time.Duration) {
			if f.Shape == Stall {
				f.By = between(r, timeout, 0.5, 8)
			}
		},
	}
}

// ambush counts as a fault only once a client has walked into it.
func (n *Nemesis) ambush(s *scene) effect {
	stall, text := time.Duration(0), "killed %s"
	if s.Shape == Stall {
		stall, text = cmp.Or(s.By.Std(), s.For.Std(), loop.Never), "stalled %s"
	}
	n.opts.Ambush(stall, int(s.Seed%mostSkipped), func(whom string) func() {
		incident := n.incident(s, 0, fmt.Sprintf(text, whom))
		n.record(history.FaultStart, &incident)
		return func() { n.record(history.FaultStop, &incident) }
	})
	return effect{}
}
