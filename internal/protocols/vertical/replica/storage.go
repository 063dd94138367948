package replica

import (
	"errors"
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/caspaxos/register"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wal"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// slack is how much the file may weigh, beyond a record of its own for each entry.
const slack = 128

// journal is the write-ahead log, which the replica shares with the master.
type journal struct {
	wal *wal.Log[record]
	// weight counts the records in the file, and the entries in those.
	weight int
}

type recordKind uint8

const (
	promiseRecord recordKind = iota
	suffixRecord
	masterRecord
)

// record is one change to the durable state. Each holds the promise.
type record struct {
	kind     recordKind
	promised synod.Ballot
	suffix   suffix
	master   register.Record
}

func (x *record) weight() int { return 1 + len(x.suffix.entries) }

func (x *record) Code(c *wire.Coder) {
	wire.Uint(c, &x.kind)
	wire.Uint(c, &x.promised)
	switch x.kind {
	case suffixRecord:
		x.suffix.Code(c)
	case masterRecord:
		x.master.Code(c)
	default:
		c.Require(x.kind == promiseRecord)
	}
}

func (r *replica) save(x record) {
	x.promised = r.rules.Durable(r.Promised, r.log.last().ballot)
	r.weight += x.weight()
	r.wal.Append(x)
}

// Save implements register.Journal.
func (r *replica) Save(x register.Record) { r.save(record{kind: masterRecord, master: x}) }

// Sync implements register.Journal. It keeps the file in proportion to the log, even
// through many ballots that commit nothing, or that each replace the same entries.
func (r *replica) Sync(then func()) {
	if r.weight > 2*len(r.log.entries)+slack {
		r.rewrite()
	}
	r.wal.Sync(then)
}

// rewrite replaces the write-ahead log by the least that describes this node.
func (r *replica) rewrite() {
	r.weight = 0
	r.wal.Reset()
	r.save(record{kind: suffixRecord, suffix: r.log.whole(r.log.last().index)})
	r.master.SaveAll()
	r.wal.Sync(nil)
}

func (r *replica) replay(x *record) error {
	r.weight += x.weight()
	switch r.Promised = x.promised; x.kind {
	case suffixRecord:
		if !x.suffix.whole && !r.log.has(x.suffix.prev) {
			return errors.New("entries are missing before this record")
		}
		r.log.splice(&x.suffix)
	case masterRecord:
		r.master.Replay(&x.master)
	}
	return nil
}

func (r *replica) restoreMachine() {
	machine, err := smr.Restore(r.log.state)
	if err != nil {
		r.env.Halt(fmt.Errorf("the snapshot at %v is damaged: %w", r.log.base.round(), err))
	}
	r.machine, r.commit = machine, r.log.base.index
	r.env.Report(history.Event{Op: history.Restore, Round: r.log.base.round()})
}

// compact replaces the committed entries by a snapshot.
func (r *replica) compact() {
	rest := r.log.suffix(r.commit, r.log.last().index)
	r.log = log{base: rest.prev, state: r.machine.Snapshot(), entries: slices.Clone(rest.entries)}
	r.rewrite()
}
