package byzpaxos

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

const tickTimer node.Timer = 0

const (
	ticksPerTimeout = 6
	// maxBackoff is the most timeouts that a ballot is given.
	maxBackoff = 4
)

// pace is what keeps a node going: it asks for what it has missed, and gives up on a
// leader that leaves the oldest order waiting. An idle node has no timer.
type pace struct {
	ticking bool
	// stalled counts ticks, and failures ballots, since the oldest order was last served.
	stalled, failures int
	// answered holds those who were sent a reply to their Status in this tick.
	answered node.Set
}

func (p *pace) entered() { p.stalled, p.failures = 0, p.failures+1 }

// served notes progress, if the order that was the oldest no longer waits.
func (r *replica) served(oldest smr.Command) {
	if oldest == "" || r.service.Oldest() != oldest {
		r.stalled, r.failures = 0, 0
	}
}

func (r *replica) wake() {
	if !r.ticking {
		r.ticking = true
		r.env.SetTimer(tickTimer, r.timeout/ticksPerTimeout)
	}
}

// Timeout implements node.Node.
func (r *replica) Timeout(node.Timer) {
	r.ticking, r.answered = false, 0
	if r.service.Oldest() == "" {
		return
	}
	r.wake()
	r.stalled++
	patience := ticksPerTimeout * min(1+r.failures/2, maxBackoff)
	switch {
	case r.stalled > patience && r.wishes[r.self] == r.ballot:
		r.env.Report(history.Event{Op: history.Timeout, Round: r.ballot.round()})
		r.send(r.members, &OneA{r.ballot + 1})
	case r.stalled > 1 && r.stalled < ticksPerTimeout, r.stalled%(ticksPerTimeout/2) == 0:
		r.ask()
	}
}
