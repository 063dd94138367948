package pbft

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

type recordKind uint8

const (
	// stableRecord comes first, if at all.
	stableRecord recordKind = iota
	begunRecord
	viewRecord
	joinedRecord
	preparedRecord
	decidedRecord
)

// record is one change to the durable state.
type record struct {
	kind      recordKind
	stable    *bft.Transfer
	begun     *NewView
	view      View
	joined    *Proposal
	certified *Certified
}

func (x *record) Code(c *wire.Coder) {
	wire.Uint(c, &x.kind)
	switch x.kind {
	case stableRecord:
		wire.Present(c, &x.stable)
	case begunRecord:
		wire.Present(c, &x.begun)
	case viewRecord:
		wire.Uint(c, &x.view)
	case joinedRecord:
		wire.Present(c, &x.joined)
	default:
		wire.Present(c, &x.certified)
		c.Require(x.kind <= decidedRecord)
	}
}

// rewrite replaces the write-ahead log by the least that describes this node.
func (r *replica) rewrite() {
	r.wal.Reset()
	r.wal.Append(record{kind: stableRecord, stable: r.stable})
	r.wal.Append(record{kind: begunRecord, begun: r.begun})
	r.wal.Append(record{kind: viewRecord, view: r.view})
	for e := range r.entries() {
		if e.joined.View != 0 {
			r.wal.Append(record{kind: joinedRecord, joined: &e.joined})
		}
		if e.prepared != nil {
			r.wal.Append(record{kind: preparedRecord, certified: e.prepared})
		}
		if e.decided != nil {
			r.wal.Append(record{kind: decidedRecord, certified: e.decided})
		}
	}
	r.wal.Sync(nil)
}

func (r *replica) replay(x *record) error {
	switch x.kind {
	case stableRecord:
		r.stable = x.stable
	case begunRecord:
		r.view, r.begun = x.begun.View, x.begun
	case viewRecord:
		r.view = x.view
	default:
		return r.replayEntry(x)
	}
	return nil
}

func (r *replica) replayEntry(x *record) error {
	p := x.joined
	if x.kind != joinedRecord {
		p = &x.certified.Proposal
	}
	switch e := r.entry(p.Slot); {
	case e == nil:
		return fmt.Errorf("slot %d is outside the window that follows the checkpoint at slot %d", p.Slot, r.stable.Slot)
	case x.kind == joinedRecord:
		e.joined = *p
	case x.kind == preparedRecord:
		e.prepared = x.certified
	default:
		e.decided = x.certified
	}
	return nil
}

// resume goes on where the log ends, and says again what may never have left. A primary
// knows all that it has proposed, so it can keep its view.
func (r *replica) resume() {
	r.next = r.begun.top() + 1
	for e := range r.entries() {
		if e.joined.View != r.view {
			continue
		}
		if r.next = max(r.next, e.slot+1); e.decided == nil {
			r.sendPrepare(e)
			if e.prepared != nil && e.prepared.View == r.view {
				r.sendCommit(e)
			}
		}
	}
	if !r.active() {
		r.sendViewChange()
	}
	r.joinSelected()
	r.execute()
}
