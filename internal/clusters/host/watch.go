package host

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Watch lets another goroutine notice a node that never finishes a step. Hosts on
// one loop share it.
type Watch struct {
	steps uint64
	// running is the step's number above the node's ID, or 0 between steps.
	running atomic.Uint64
}

func (w *Watch) enter(id node.ID) {
	if w != nil {
		w.steps++
		w.running.Store(w.steps<<8 | uint64(id))
	}
}

func (w *Watch) leave() {
	if w != nil {
		w.running.Store(0)
	}
}

// Stuck returns the node that has stayed in one step for the given time, or 0
// when ctx ends. It counts its own wake-ups, so the time for which the whole
// process was suspended or starved does not count.
func (w *Watch) Stuck(ctx context.Context, patience time.Duration) node.ID {
	const looks = 20
	tick := time.NewTicker(patience / looks)
	defer tick.Stop()
	var last uint64
	for same := 0; same < looks; {
		select {
		case <-ctx.Done():
			return 0
		case <-tick.C:
		}
		if now := w.running.Load(); now != 0 && now == last {
			same++
		} else {
			last, same = now, 0
		}
	}
	return node.ID(last)
}
