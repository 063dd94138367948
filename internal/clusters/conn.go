package clusters

import (
	"time"

	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// Conn is one client's way to the nodes.
type Conn interface {
	// Send delivers m at most once, and does not block.
	Send(to node.ID, m wire.Message)
	// Receive waits for the next answer, and reports false at the deadline.
	Receive(t *loop.Task, deadline time.Duration) (Answer, bool)
}

// Answer is a node's reply, or news that none will come.
type Answer struct {
	From node.ID
	Fate Fate
	// Message is the reply or, if Fate is Undelivered, the message that was sent.
	Message wire.Message
}

// Fate says what kind of Answer this is.
type Fate uint8

const (
	// Replied carries a message from the node.
	Replied Fate = iota
	// Undelivered means that a message certainly did not reach the node.
	Undelivered
	// Broken means that the connection broke. What was sent may have arrived.
	Broken
)

// Mailbox is the receiving half of a Conn.
type Mailbox struct {
	answers []Answer
	taken   int
	waiter  *loop.Task
}

// Put adds an answer.
func (m *Mailbox) Put(a Answer) {
	m.answers = append(m.answers, a)
	if m.waiter != nil {
		m.waiter.Wake()
	}
}

// Receive implements Conn.
func (m *Mailbox) Receive(t *loop.Task, deadline time.Duration) (Answer, bool) {
	for m.taken == len(m.answers) {
		m.answers, m.taken = m.answers[:0], 0
		if t.Now() >= deadline {
			return Answer{}, false
		}
		m.waiter = t
		t.Park(deadline)
		m.waiter = nil
	}
	m.taken++
	return m.answers[m.taken-1], true
}
