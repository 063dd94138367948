package byzpaxos

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

type recordKind uint8

// The kinds of record. The last four are in the order in which a ballot takes them.
const (
	checkpointRecord recordKind = iota
	pledgeRecord
	proposalRecord
	endorsementRecord
	voteRecord
)

// record is one change to the durable state. What was chosen is no part of that: after
// a restart a node learns it again from the votes.
type record struct {
	kind       recordKind
	checkpoint *bft.Transfer
	pledge     *OneB
	step       Step
}

func (x *record) Code(c *wire.Coder) {
	wire.Uint(c, &x.kind)
	switch x.kind {
	case checkpointRecord:
		wire.Present(c, &x.checkpoint)
	case pledgeRecord:
		wire.Present(c, &x.pledge)
	default:
		x.step.Code(c)
		c.Require(x.kind <= voteRecord)
	}
}

// rewrite replaces the write-ahead log by the least that describes this node.
func (r *replica) rewrite() {
	r.wal.Reset()
	r.wal.Append(record{kind: checkpointRecord, checkpoint: r.stable})
	r.wal.Append(record{kind: pledgeRecord, pledge: r.pledge})
	for _, s := range r.instances {
		s.eachRecord(r.wal.Append)
	}
}

func (s *instance) eachRecord(do func(record)) {
	if s.proposed.Ballot > 0 {
		do(record{kind: proposalRecord, step: Step{s.slot, s.proposed}})
	}
	for _, e := range s.Endorsed {
		do(record{kind: endorsementRecord, step: Step{s.slot, e}})
	}
	if s.Vote.Ballot > 0 {
		do(record{kind: voteRecord, step: Step{s.slot, s.Vote}})
	}
}

func (r *replica) replay(x *record) error {
	switch s := r.instance(x.step.Slot); {
	case x.kind == checkpointRecord:
		r.stable, r.instances = x.checkpoint, nil
	case x.kind == pledgeRecord:
		r.ballot, r.pledge = x.pledge.Ballot, x.pledge
	case s == nil:
		return fmt.Errorf("slot %d is outside the window that follows the checkpoint at slot %d", x.step.Slot, r.stable.Slot)
	case x.kind == proposalRecord:
		s.proposed = x.step.Stance
	case x.kind == endorsementRecord:
		s.endorse(x.step.Stance)
	default:
		s.Vote = x.step.Stance
	}
	return nil
}
