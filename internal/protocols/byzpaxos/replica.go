package byzpaxos

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wal"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// horizon is how far above its own ballot a node keeps messages that came early. One
// that is further behind catches up first, and then asks for them again.
const horizon = 4

// replica is an acceptor, a learner and, in its own ballots, the leader.
type replica struct {
	options
	rules        *rules
	env          node.Env
	self         node.ID
	others       node.Set
	notary       *bft.Notary
	service      *bft.Service
	checkpointer bft.Checkpointer
	wal          *wal.Log[record]

	// ballot is maxBal, and pledge the 1b with which the node entered it.
	ballot Ballot
	pledge *OneB
	// promised is the latest pledge that is durable and reported.
	promised *OneB
	// wishes holds the highest ballot that each member has asked for.
	wishes [node.MaxID + 1]Ballot
	// copies is for this ballot and the next few. Of this ballot's messages, known were
	// certainly sent, and a leader may use lasting.
	copies         map[Ballot]*oneBs
	known, lasting []*OneB
	// next is the slot to propose in. It is 0 unless this node has won its ballot.
	next Slot

	// stable stands for the slots up to its own, and instances are those that follow.
	stable    *bft.Transfer
	instances []*instance
	executed  Slot

	pace
}

// instance is the consensus on one slot.
type instance struct {
	slot Slot
	tree string
	// Past is the acceptor's and proposed the leader's. Both are kept on the disk.
	Past
	proposed Stance
	// asked is the leader's first request in the latest ballot that had one.
	asked         Stance
	twoAVs, twoBs tally[Stance]
	// chosen has ballot 0 until this node has learned the value.
	chosen Stance
	// The node's own latest messages are durable and reported, and may be sent again.
	oneC  *OneC
	twoAV *TwoAV
	twoB  *TwoB
	// checkpoint is for the slots at which one is due.
	checkpoint bft.Candidate
}

func (r *replica) leader(b Ballot) node.ID { return Leader(r.members, b) }

// instance returns nil for a slot outside the window.
func (r *replica) instance(at Slot) *instance {
	base := r.stable.Slot
	if at <= base || at-base > r.window() {
		return nil
	}
	for Slot(len(r.instances)) < at-base {
		slot := base + Slot(len(r.instances)) + 1
		r.instances = append(r.instances, &instance{slot: slot, tree: slot.Tree()})
	}
	return r.instances[at-base-1]
}

// after returns the instances that there are above a slot.
func (r *replica) after(at Slot) []*instance {
	return r.instances[min(max(at, r.stable.Slot)-r.stable.Slot, Slot(len(r.instances))):]
}

// Request implements node.Node.
func (r *replica) Request(_ node.Client, m wire.Message) {
	if m, ok := m.(*smr.Request); ok {
		r.admit(bft.Order{Command: m.Command, Signature: m.Signature})
	}
}

func (r *replica) admit(o bft.Order) {
	if r.service.Admit(o) {
		r.wake()
		r.lead()
	}
}

// Receive implements node.Node.
func (r *replica) Receive(from node.ID, m wire.Message) {
	if !r.others.Has(from) || !r.wellFormed(m) {
		bft.Reject(r.env, from, "malformed")
		return
	}
	r.take(from, m)
}

func (r *replica) take(from node.ID, m wire.Message) {
	switch m := m.(type) {
	case *OneA:
		r.onOneA(from, m.Ballot)
	case *OneB:
		r.onOneB(from, m)
	case *OneC:
		r.onOneC(from, m)
	case *TwoAV:
		r.onTwoAV(from, m)
	case *TwoB:
		r.onTwoB(from, m)
	case *bft.Checkpoint:
		r.onCheckpoint(from, m)
	case *bft.Transfer:
		r.onTransfer(from, m)
	case *Status:
		r.onStatus(from, m)
	}
}

// send gives this node its own copy last, and at once.
func (r *replica) send(to node.Set, m wire.Message) {
	node.Broadcast(r.env, to&r.others, m)
	if to.Has(r.self) {
		r.take(r.self, m)
	}
}

func (b Ballot) round() history.Round { return history.NewRound(uint64(b)) }

func (r *replica) report(op history.EventOp, at Slot, x Stance) {
	e := history.Event{Op: op, Round: x.Ballot.round(), Value: x.Value.Value()}
	if s := r.instance(at); s != nil {
		e.Tree = s.tree
	} else {
		e.Tree = at.Tree()
	}
	r.env.Report(e)
}
