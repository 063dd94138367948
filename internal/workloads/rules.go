package workloads

import (
	"time"

	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// rules are what the safety of the clients' own code rests on.
type rules struct {
	// insist makes an exactly-once call.
	insist func(w *worker, t *loop.Task, c smr.Command, first node.ID, deadline time.Duration) client.Outcome
	// publish sets a key of the lock-free store.
	publish func(s *session, key, value string)
	// recover is what a new transaction manager does before its first request.
	recover func(term, leftovers)
	// A write under a lock is checked against the lock. guardedWrite is how, where they are
	// one object, and show returns the ticket that goes with the write where they are not.
	guardedWrite smr.Verb
	show         func(ticket string) string
}

func soundRules() rules {
	return rules{
		insist: func(w *worker, t *loop.Task, c smr.Command, first node.ID, deadline time.Duration) client.Outcome {
			return w.caller.Call(t, c, first, deadline)
		},
		publish: publishValueFirst, recover: recoverLeftovers,
		guardedWrite: smr.GuardedWrite, show: func(ticket string) string { return ticket },
	}
}
