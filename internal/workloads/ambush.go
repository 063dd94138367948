package workloads

import (
	"fmt"
	"time"

	"github.com/adochaos/adochaos/internal/loop"
)

// died is the error of an operation whose client did not live to see it end.
const died = "the client died"

// ambush waits for a client that has just taken a step.
type ambush struct {
	stall time.Duration
	skip  int
	// sprung is told who was struck, and returns what to call when that is over.
	sprung func(whom string) (over func())
}

// Ambush lets skip steps pass, of whichever clients, and strikes the client that takes the
// next. It stalls for so long or, if that is 0, dies and is replaced by a new process.
func (d *Driver) Ambush(stall time.Duration, skip int, sprung func(whom string) (over func())) {
	d.ambushes = append(d.ambushes, ambush{stall, skip, sprung})
}

// Spare calls off the ambushes that are left, and lets the stalled clients go on.
func (d *Driver) Spare() {
	d.ambushes = nil
	for _, w := range d.workers {
		if w.stalled != nil {
			w.stalled.Wake()
			w.stalled = nil
		}
	}
}

// survives takes a client past the point between two steps.
func (w *worker) survives(t *loop.Task) bool {
	if len(w.ambushes) == 0 {
		return true
	}
	if w.ambushes[0].skip--; w.ambushes[0].skip >= 0 {
		return true
	}
	a := w.ambushes[0]
	w.ambushes = w.ambushes[1:]
	over := a.sprung(fmt.Sprintf("process %d after its %q", w.process, w.step))
	w.stalled = t
	for until := t.Now() + min(a.stall, loop.Never-t.Now()); w.stalled != nil && t.Now() < until; {
		t.Park(until)
	}
	w.stalled = nil
	over()
	return a.stall > 0
}
