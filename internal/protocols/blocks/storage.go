package blocks

import (
	"errors"
	"fmt"

	"github.com/adochaos/adochaos/internal/protocols/wire"
)

type recordKind uint8

const (
	voteRecord recordKind = iota
	blockRecord
	highRecord
	proofRecord
	timeoutRecord
	// snapshotRecord replaces the whole tree.
	snapshotRecord
)

// record is one change to the durable state.
type record struct {
	kind     recordKind
	voted    step
	lock     Ref
	block    Block
	qc       QC
	tc       TC
	snapshot *Snapshot
}

func (x *record) Code(c *wire.Coder) {
	wire.Uint(c, &x.kind)
	switch x.kind {
	case voteRecord:
		wire.Uint(c, &x.voted.view)
		wire.Uint(c, &x.voted.phase)
		x.lock.Code(c)
	case blockRecord:
		x.block.Code(c)
	case highRecord, proofRecord:
		x.qc.Code(c)
	case timeoutRecord:
		x.tc.Code(c)
	default:
		wire.Optional(c, &x.snapshot)
		c.Require(x.kind == snapshotRecord && x.snapshot != nil)
	}
}

func (r *replica) saveVote() { r.wal.Append(record{kind: voteRecord, voted: r.voted, lock: r.lock}) }

// rewrite replaces the write-ahead log by the least that describes this node.
func (r *replica) rewrite() {
	r.wal.Reset()
	r.wal.Append(record{kind: snapshotRecord, snapshot: r.stable})
	for _, l := range r.descendants() {
		r.wal.Append(record{kind: blockRecord, block: l.Block})
	}
	r.wal.Append(record{kind: highRecord, qc: r.high})
	r.wal.Append(record{kind: proofRecord, qc: r.proof})
	if r.tc != nil {
		r.wal.Append(record{kind: timeoutRecord, tc: *r.tc})
	}
	r.saveVote()
	r.wal.Sync(nil)
}

func (r *replica) replay(x *record) error {
	switch x.kind {
	case voteRecord:
		r.voted, r.lock = x.voted, x.lock
	case blockRecord:
		if r.links[x.block.Parent] == nil {
			return errors.New("a block's parent is missing before this record")
		}
		r.add(&x.block, x.block.Ref(r.notary))
	case highRecord:
		r.high = x.qc
	case proofRecord:
		r.proof = x.qc
	case timeoutRecord:
		r.tc = &x.tc
	case snapshotRecord:
		s := x.snapshot
		if err := r.service.Restore(s.State); err != nil {
			return fmt.Errorf("the snapshot after view %d: %w", s.Block.View, err)
		}
		r.stable, r.tree = s, newTree(s.Block, s.Block.Ref(r.notary), s.Height)
	}
	return nil
}
