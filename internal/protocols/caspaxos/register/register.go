// Package register is the algorithm of Rystsov's "CASPaxos: Replicated State
// Machines without logs", for any kind of value.
//
// Single-decree Paxos proposes again the value that its first phase finds. CASPaxos
// proposes a function of that value, and so the same two phases give a register
// that can change for ever. The acceptors keep only their last vote. The history
// of changes exists nowhere but in the trace, where each register is a tree and
// each proposal hangs below the vote that it was computed from.
package register

import (
	"time"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

type (
	// Key names a register, and its tree in the trace.
	Key string
	// Value is what a register holds. It starts empty.
	Value string
)

// Change is the outcome of a change function.
type Change struct {
	Next Value
	// Name stands for the change in the trace.
	Name string
	// ReadOnly says that the function was the identity.
	ReadOnly bool
}

// Owner is the user of a node's registers. Each Propose ends in Chosen or Failed.
type Owner interface {
	// Change is the change function. After a conflict it is called again, on a value
	// that may or may not include what it returned before.
	Change(k Key, current Value) Change
	// Chosen says that the last Change of k took effect.
	Chosen(k Key)
	// Failed says that the proposer has given up. A Change may still take effect.
	Failed(k Key)
}

// Journal is the node's write-ahead log, which may hold other records too.
type Journal interface {
	Save(r Record)
	Sync(then func())
}

// Options describe one node's registers.
type Options struct {
	Env node.Env
	// Quorums must count this node among the acceptors.
	Quorums synod.Quorums
	Rules   Rules
	Owner   Owner
	Journal Journal
	// Timer is the one timer that the registers use.
	Timer   node.Timer
	Timeout time.Duration
	// KeepBallot lets a proposer skip the first phase until a rival comes.
	KeepBallot bool
}

// Bank is one node's acceptor and proposer for every key.
type Bank struct {
	Options
	id    node.ID
	cells map[Key]*cell
	// all is in the order of first use, and busy holds those with a proposal under way.
	all, busy []*cell
	ticking   bool
}

// cell is one register.
type cell struct {
	key Key
	// Durable: no answer that rests on these leaves before they are synced.
	synod.Acceptor
	vote vote

	proposer
}

// New returns empty registers.
func New(opts Options) *Bank {
	return &Bank{Options: opts, id: opts.Env.Self(), cells: map[Key]*cell{}}
}

// Len returns the number of keys that this node has heard of.
func (b *Bank) Len() int { return len(b.all) }

func (b *Bank) cell(k Key) *cell {
	c := b.cells[k]
	if c == nil {
		c = &cell{key: k}
		b.cells[k], b.all = c, append(b.all, c)
	}
	return c
}

// Receive takes a message, and ignores it unless it is one of Messages.
func (b *Bank) Receive(from node.ID, m wire.Message) {
	switch m := m.(type) {
	case *prepare:
		b.onPrepare(from, m)
	case *accept:
		b.onAccept(from, m)
	case *promise:
		b.onPromise(from, m)
	case *accepted:
		b.onAccepted(from, m)
	case *conflict:
		b.outbid(b.cell(m.key), m.promised)
	}
}

// send spares the network what a node has to tell itself.
func (b *Bank) send(to node.ID, m wire.Message) {
	if to == b.id {
		b.Receive(to, m)
	} else {
		b.Env.Send(to, m)
	}
}
