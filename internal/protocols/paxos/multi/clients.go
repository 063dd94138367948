package multi

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// waiter is a client whose command the leader has yet to execute. Reads take a slot
// like any other command, which is what makes them linearizable.
type waiter struct {
	client  node.Client
	request *smr.Request
	// slot is where the command was proposed, or 0.
	slot slot
}

// Request implements node.Node.
func (r *replica) Request(from node.Client, message wire.Message) {
	switch m, ok := message.(*smr.Request); {
	case !ok || r.answerAtOnce(from, m):
	case r.leadership == nil:
		r.refuse(from, m.Attempt)
	default:
		r.leadership.await(from, m)
		r.variant.feed()
	}
}

// answerAtOnce answers a command that is malformed or has been executed, and reports
// whether it did.
func (r *replica) answerAtOnce(from node.Client, m *smr.Request) bool {
	id := m.Command.ID()
	last, result := r.machine.Last(from)
	if id.Client != from {
		result = smr.Invalid
	} else if id.Seq != last {
		return false
	}
	r.env.Reply(from, &smr.Reply{Attempt: m.Attempt, Result: result})
	return true
}

func (r *replica) refuse(client node.Client, attempt smr.Attempt) {
	r.env.Reply(client, &smr.Reply{Attempt: attempt, Status: smr.Refused, Leader: r.leader})
}

func (l *leadership) await(client node.Client, m *smr.Request) {
	if w := l.waiterFor(m.Command); w != nil {
		w.request = m
		return
	}
	l.dismiss(client)
	l.waiters = append(l.waiters, waiter{client: client, request: m})
}

func (l *leadership) waiterFor(c smr.Command) *waiter {
	for i := range l.waiters {
		if l.waiters[i].request.Command == c {
			return &l.waiters[i]
		}
	}
	return nil
}

func (l *leadership) dismiss(client node.Client) {
	l.waiters = slices.DeleteFunc(l.waiters, func(w waiter) bool { return w.client == client })
}

func (r *replica) feed() {
	l := r.leadership
	for i := range l.waiters {
		if w := &l.waiters[i]; w.slot == 0 && l.next <= r.applied+r.window {
			w.slot = l.next
			r.proposeNext(choice{Value: value{command: w.request.Command}})
		}
	}
}

// run executes a decided command, once however many slots hold it.
func (r *replica) run(c smr.Command) {
	result, ok := r.machine.Apply(c)
	if l := r.leadership; l != nil {
		if w := l.waiterFor(c); w != nil {
			if ok {
				r.env.Reply(w.client, &smr.Reply{Attempt: w.request.Attempt, Result: result})
			}
			l.dismiss(w.client)
		}
	}
}
