package turtle

import (
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// led is section 8: a proposer that takes the leader's input for its own, if that comes
// in time, and otherwise leaves the choice to the proposer that it wraps. Neither the
// turtles nor the stack know of it, so safety cannot rest on it.
type led struct {
	inner   proposer
	env     node.Env
	members node.Set
	// decided returns how many commands the node has decided.
	decided func() uint64
	// The wait doubles with each turtle, from least up to most, until one decides.
	least, most, wait time.Duration
	// The node has begun turtle, with seen commands decided.
	turtle  Number
	seen    uint64
	expired bool
}

func (l *led) input(turtle Number, heard []Counted) *Note {
	leader, fresh := l.members.Turn(uint64(turtle)), turtle != l.turtle
	if fresh {
		l.begin(turtle)
	}
	for i := range heard {
		if n := &heard[i]; n.Seal.Signer == leader {
			l.env.StopTimer(proposerTimer)
			return &Note{Place: n.Place, Chain: n.Chain, Grounds: n.Grounds}
		}
	}
	switch {
	case l.expired:
		l.env.Report(history.Event{Op: history.Timeout, Round: history.NewRound(uint64(turtle))})
		fallthrough
	case leader == l.env.Self():
		return l.inner.input(turtle, heard)
	case fresh:
		l.env.SetTimer(proposerTimer, l.wait)
	}
	return nil
}

func (l *led) begin(turtle Number) {
	if l.wait = min(2*l.wait, l.most); l.wait == 0 || l.decided() > l.seen {
		l.wait = l.least
	}
	l.turtle, l.seen, l.expired = turtle, l.decided(), false
	l.env.StopTimer(proposerTimer)
}

func (l *led) expire() { l.expired = true }
