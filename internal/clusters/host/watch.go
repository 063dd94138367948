package host

import (
	"context"
	"math"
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

const abandoned = math.MaxUint64

func (w *Watch) enter(id node.ID) {
	if w != nil {
		w.steps++
		w.running.Store(w.steps<<8 | uint64(id))
	}
}

func (w *Watch) leave() {
	if w != nil && w.running.Swap(0) == abandoned {
		select {}
	}
}

// check keeps a step that was given up, and was only slow, from acting after all.
func (w *Watch) check() {
	if w != nil && w.running.Load() == abandoned {
		select {}
	}
}

// Excuse calls wait, on the loop, and does not hold the time against the step.
func (w *Watch) Excuse(wait func()) {
	step := w.running.Swap(0)
	if step == abandoned {
		select {}
	}
	wait()
	w.running.Store(step)
}

// Stuck returns the node that has stayed in one step for the given time, or 0
// when ctx ends. It counts its own wake-ups, so the time for which the whole
// process was suspended or starved does not count. The loop of a stuck node takes no
// further step, so the caller may use what the loop was using.
func (w *Watch) Stuck(ctx context.Context, patience time.Duration) node.ID {
	const looks = 20
	tick := time.NewTicker(patience / looks)
	defer tick.Stop()
	var last uint64
	for same := 0; same < looks || !w.running.CompareAndSwap(last, abandoned); {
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
