// Package pbft is Castro and Liskov's Practical Byzantine Fault Tolerance. The primary
// of a view proposes a batch for each slot. A replica joins one proposal per slot and
// view, by telling all others, so at most one gathers a quorum of prepares: a
// certificate. A replica that holds the certificate votes to commit, and a quorum of
// such votes decides. Any later quorum then has an honest holder of the certificate,
// and a new primary must show a quorum's reports and propose what the highest one says.
//
// In the QTree each slot is a tree, a certificate is a node whose round is its view, and
// its parent is the certificate that the new view took it from. rules.go holds the rules
// that safety rests on; the other files carry them out.
package pbft

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wal"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

type (
	// View is one primary's reign. It counts from 1, and 0 is the root of the QTree.
	View uint64
	// Slot is a sequence number.
	Slot = bft.Slot
)

// lastView is far more than can be reached, and leaves room to count on.
const lastView View = 1 << 62

func (v View) round() history.Round { return history.NewRound(uint64(v)) }

// Primary returns the member that leads v.
func (v View) Primary(members node.Set) node.ID { return members.Turn(uint64(v)) }

const (
	// viewTimer runs while a request, or the start of a view, is awaited.
	viewTimer node.Timer = iota
	// tickTimer paces the repair of what was lost.
	tickTimer
)

// replica is one node.
type replica struct {
	env node.Env
	id  node.ID
	options
	rules        rules
	notary       *bft.Notary
	service      *bft.Service
	checkpointer bft.Checkpointer
	wal          *wal.Log[record]

	// Durable: no message that rests on these leaves before they are synced.
	view View
	// begun is the start of the last view that this node entered.
	begun  *NewView
	stable *bft.Transfer
	// log holds the slots after the stable checkpoint, up to the window's end.
	log []*entry

	executed Slot
	// next is the first slot that is free in this view.
	next Slot
	viewChanger
	repairer
}

func boot(env node.Env, opts options, rules rules) *replica {
	r := &replica{
		env: env, id: env.Self(), options: opts, rules: rules,
		notary: bft.NewNotary(env.Self(), opts.members, env.Keys()), service: bft.NewService(env),
		view: 1, begun: &NewView{View: 1}, stable: &bft.Transfer{},
	}
	r.checkpointer = bft.NewCheckpointer(r.service, r.notary, rules.quorum(opts.members))
	env.Report(history.Event{Op: history.Configure, Round: history.Root(), Config: bft.Describe(opts.members)})
	r.wal = wal.Open(env, r.replay)
	r.checkpointer.Recover(r.stable)
	r.executed = r.stable.Slot
	if r.view == 1 && r.leads() {
		env.Report(history.Event{Op: history.Elect, Round: r.view.round()})
	}
	r.resume()
	env.Log(fmt.Sprintf("started in view %d with slot %d executed", r.view, r.executed))
	env.SetTimer(tickTimer, r.tick())
	return r
}

// Receive implements node.Node.
func (r *replica) Receive(from node.ID, m wire.Message) {
	if !r.members.Has(from) {
		return
	}
	var lie bft.Flaw
	switch m := m.(type) {
	case *PrePrepare:
		lie = r.onPrePrepare(from, m)
	case *Prepare:
		lie = r.onPrepare(from, m)
	case *Commit:
		lie = r.onCommit(from, m)
	case *bft.Checkpoint:
		lie = r.onCheckpoint(from, m)
	case *ViewChange:
		lie = r.onViewChange(from, m)
	case *NewView:
		lie = r.onNewView(m)
	case *Status:
		lie = r.onStatus(from, m)
	case *Decision:
		lie = r.onDecision(m)
	case *bft.Transfer:
		lie = r.onTransfer(m)
	case *Relay:
		if r.service.Admit(m.Order) {
			r.serve()
		}
	default:
		lie = notForReplicas
	}
	bft.Reject(r.env, from, lie)
}

// Request implements node.Node.
func (r *replica) Request(_ node.Client, m wire.Message) {
	if r.service.Request(m) {
		r.serve()
	}
}

// Timeout implements node.Node.
func (r *replica) Timeout(t node.Timer) {
	if t == viewTimer {
		r.onViewTimeout()
	} else {
		r.onTick()
	}
}

// serve acts on a change in the orders that wait, or in the room for them.
func (r *replica) serve() {
	r.watch()
	r.propose()
}

// active reports whether this node's view has begun.
func (r *replica) active() bool { return r.begun.View == r.view }

func (r *replica) primary() node.ID { return r.view.Primary(r.members) }
func (r *replica) leads() bool      { return r.primary() == r.id }

func (r *replica) isQuorum(s node.Set) bool { return s.Len() >= r.rules.quorum(r.members) }

func (r *replica) broadcast(m wire.Message) {
	node.Broadcast(r.env, r.members.Without(r.id), m)
}
