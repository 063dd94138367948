package pbft

import (
	"errors"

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
	stable    *Transfer
	begun     *NewView
	view      View
	joined    *Proposal
	certified *Certified
}

func (x *record) Code(c *wire.Coder) {
	wire.Uint(c, &x.kind)
	switch x.kind {
	case stableRecord:
		x.stable.Code(c)
	case begunRecord:
		x.begun.Code(c)
	case viewRecord:
		wire.Uint(c, &x.view)
	case joinedRecord:
		x.joined.Code(c)
	default:
		x.certified.Code(c)
		c.Require(x.kind <= decidedRecord)
	}
}

func (r *replica) save(x record) {
	r.record = x
	r.wal.Append(&r.record)
}

// rewrite replaces the write-ahead log by the least that describes this node.
func (r *replica) rewrite() {
	r.wal.Reset()
	r.save(record{kind: stableRecord, stable: r.stable})
	r.save(record{kind: begunRecord, begun: r.begun})
	r.save(record{kind: viewRecord, view: r.view})
	for e := range r.entries() {
		if e.joined.View != 0 {
			r.save(record{kind: joinedRecord, joined: &e.joined})
		}
		if e.prepared != nil {
			r.save(record{kind: preparedRecord, certified: e.prepared})
		}
		if e.decided != nil {
			r.save(record{kind: decidedRecord, certified: e.decided})
		}
	}
	r.wal.Sync(nil)
}

func (r *replica) replay(data []byte) error {
	x := record{stable: &Transfer{}, begun: &NewView{}, certified: &Certified{}}
	x.joined = &x.certified.Proposal
	if err := wire.Decode(data, &x); err != nil {
		return err
	}
	switch e := r.entry(x.joined.Slot); {
	case x.kind == stableRecord:
		r.stable = x.stable
	case x.kind == begunRecord:
		r.view, r.begun = x.begun.View, x.begun
	case x.kind == viewRecord:
		r.view = x.view
	case e == nil:
		return errors.New("this record's slot is outside the window of the checkpoint before it")
	case x.kind == joinedRecord:
		e.joined = *x.joined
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
