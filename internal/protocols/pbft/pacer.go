package pbft

import (
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// maxDoublings bounds the timeout at eight times the shortest.
const maxDoublings = 3

// pacer decides when to leave a view.
type pacer struct {
	// views holds the highest view that each other member has claimed to be in.
	views [node.MaxID + 1]View
	// waiting is set while viewTimer runs.
	waiting bool
	// doublings counts the timeouts since a slot was last executed.
	doublings int
}

// watch starts the timer if something is overdue. A view that has not begun is not due
// before a quorum has reached it, so a node that is cut off does not run ahead.
func (r *replica) watch() {
	if r.waiting {
		return
	}
	if r.active() {
		r.waiting = r.service.Oldest() != ""
	} else {
		r.waiting = r.isQuorum(r.reached(r.view).With(r.id))
	}
	if r.waiting {
		r.env.SetTimer(viewTimer, r.timeout<<r.doublings)
	}
}

func (r *replica) stopWaiting() {
	r.waiting = false
	r.env.StopTimer(viewTimer)
}

// progressed gives the primary more time only if it has served the order that was the
// oldest just before. One whose client has given up on it does not count.
func (r *replica) progressed(oldest smr.Command) {
	r.doublings, r.moved = 0, true
	if r.active() && oldest != r.service.Oldest() {
		r.stopWaiting()
	}
}

func (r *replica) onViewTimeout() {
	r.env.Report(history.Event{Op: history.Timeout, Round: r.view.round()})
	r.doublings = min(r.doublings+1, maxDoublings)
	r.leave(r.view + 1)
}

func (r *replica) reached(v View) (peers node.Set) {
	for id := range r.members.All() {
		if r.views[id] >= v {
			peers = peers.With(id)
		}
	}
	return peers
}

// notice takes a peer's view, and follows once f+1 are ahead, of whom one is honest.
func (r *replica) notice(peer node.ID, v View) {
	if v <= r.views[peer] {
		return
	}
	r.views[peer] = v
	views := r.views
	slices.Sort(views[:])
	if ahead := views[len(views)-1-bft.Faults(r.members)]; ahead > r.view {
		r.leave(ahead)
	}
	r.watch()
}
