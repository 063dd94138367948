package client

import (
	"time"

	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// Broadcaster is the Caller for systems whose nodes do not lie, and all take commands
// straight from clients. It asks every node at once, and believes the first answer.
type Broadcaster struct{ seeker *Seeker }

// NewBroadcaster returns a Broadcaster.
func NewBroadcaster(opts Options) Broadcaster { return Broadcaster{NewSeeker(opts)} }

// Call implements Caller. Each node's copy is an attempt of its own, since any one
// of them can take effect.
func (b Broadcaster) Call(t *loop.Task, c smr.Command, first node.ID, deadline time.Duration) Outcome {
	return b.broadcast(t, c, first, deadline, b.seeker.timeout, true)
}

// callOnce implements oncer.
func (b Broadcaster) callOnce(t *loop.Task, c smr.Command, first node.ID, deadline, wait time.Duration) Outcome {
	return b.broadcast(t, c, first, deadline, wait, false)
}

func (b Broadcaster) broadcast(t *loop.Task, c smr.Command, first node.ID, deadline, longest time.Duration, insist bool) Outcome {
	s := b.seeker
	s.first, s.open = s.last+1, s.open[:0]
	for {
		for id := range s.opts.Nodes().All() {
			s.last++
			s.open = append(s.open, s.last)
			s.opts.Conn.Send(id, &smr.Request{Attempt: s.last, Command: c})
		}
		// Clients that repeated in step would collide again.
		wait := longest/2 + time.Duration(s.opts.Rand.Int64N(int64(longest/2)))
		switch heard := s.listen(t, 0, min(deadline, t.Now()+wait)); {
		case heard.Status == Executed:
			return heard.Outcome
		case t.Now() < deadline && (insist || len(s.open) == 0):
		case len(s.open) == 0:
			return Outcome{Status: Rejected, Node: first}
		default:
			return Outcome{Node: first}
		}
	}
}
