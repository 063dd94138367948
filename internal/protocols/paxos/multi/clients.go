package multi

import (
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// waiter is a client whose command the leader has yet to execute. Reads take a slot
// like any other command, which is what makes them linearizable.
type waiter struct {
	smr.Call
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
		r.leadership.await(m.From(from))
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
	m.From(from).Answer(r.env, result)
	return true
}

func (r *replica) refuse(client node.Client, attempt smr.Attempt) {
	r.env.Reply(client, &smr.Reply{Attempt: attempt, Status: smr.Refused, Leader: r.leader})
}

// await keeps the slot of a command that is sent again.
func (l *leadership) await(c smr.Call) {
	if w := l.waiters.Find(c.Command); w != nil {
		w.Call = c
	} else {
		l.waiters.Put(waiter{Call: c})
	}
}

func (r *replica) feed() {
	l := r.leadership
	for i := range l.waiters {
		if w := &l.waiters[i]; w.slot == 0 && l.next <= r.applied+r.window {
			w.slot = l.next
			r.proposeNext(choice{Value: value{command: w.Command}})
		}
	}
}

// run executes a decided command, once however many slots hold it.
func (r *replica) run(c smr.Command) {
	result, ok := r.machine.Apply(c)
	if l := r.leadership; l != nil {
		if call, waits := l.waiters.Take(c); waits && ok {
			call.Answer(r.env, result)
		}
	}
}
