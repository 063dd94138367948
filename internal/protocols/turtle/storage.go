package turtle

import (
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

type recordKind uint8

const (
	// checkpointRecord comes first, if at all.
	checkpointRecord recordKind = iota
	// outputRecord need not be synced until the next note is. A node that loses it is
	// back in a turtle in which it has sent all that it ever will.
	outputRecord
	noteRecord
)

// record is one change to the durable state.
type record struct {
	kind       recordKind
	checkpoint *Checkpoint
	output     *Outcome
	// news is what the decided chain grew by.
	news bft.Batch
	note *Note
}

func (x *record) Code(c *wire.Coder) {
	wire.Uint(c, &x.kind)
	switch x.kind {
	case checkpointRecord:
		wire.Present(c, &x.checkpoint)
	case outputRecord:
		wire.Present(c, &x.output)
		x.news.Code(c)
	default:
		wire.Present(c, &x.note)
		c.Require(x.kind == noteRecord)
	}
}

func (r *replica) saveOutput(o *Outcome, news bft.Batch) {
	if r.growth += 1 + uint64(len(news)); r.growth > 2*r.opts.snapshotEvery {
		r.rewrite()
	} else {
		r.wal.Append(record{kind: outputRecord, output: o, news: news})
	}
}

// rewrite replaces the write-ahead log by the least that describes this node.
func (r *replica) rewrite() {
	r.wal.Reset()
	var from uint64
	if c := r.log.checkpoint; c != nil {
		from = c.Mark.Length
		r.wal.Append(record{kind: checkpointRecord, checkpoint: c})
	}
	r.wal.Append(record{kind: outputRecord, output: r.entry, news: r.log.between(from, r.log.tip.Length)})
	r.wal.Append(record{kind: outputRecord, output: r.best})
	for _, n := range r.sent {
		r.wal.Append(record{kind: noteRecord, note: n})
	}
	r.growth = 0
	r.wal.Sync(nil)
}

func (r *replica) replay(x *record) error {
	switch x.kind {
	case checkpointRecord:
		return r.log.restore(x.checkpoint)
	case outputRecord:
		r.growth += 1 + uint64(len(x.news))
		r.hold(x.output, x.news)
	default:
		r.sent = append(r.sent, x.note)
	}
	return nil
}
