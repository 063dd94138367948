package raft

import (
	"errors"
	"fmt"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/membership"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// snapshot stands for the committed log up to last.
type snapshot struct {
	last   position
	config membership.Config
	state  smr.Snapshot
}

type recordKind uint8

const (
	voteRecord recordKind = iota
	// entriesRecord replaces the log from first on.
	entriesRecord
	// snapshotRecord replaces the whole log.
	snapshotRecord
)

// record is one change to the durable state.
type record struct {
	kind     recordKind
	term     term
	votedFor node.ID
	first    index
	entries  []entry
	snapshot *snapshot
}

func (x *record) Code(c *wire.Coder) {
	wire.Uint(c, &x.kind)
	switch x.kind {
	case voteRecord:
		wire.Uint(c, &x.term)
		wire.Uint(c, &x.votedFor)
	case entriesRecord:
		wire.Uint(c, &x.first)
		wire.Slice(c, &x.entries, wire.Struct)
	default:
		wire.Optional(c, &x.snapshot)
		c.Require(x.kind == snapshotRecord && x.snapshot != nil)
	}
}

func (r *replica) saveVote() {
	r.wal.Append(record{kind: voteRecord, term: r.term, votedFor: r.rules.durableVote(r)})
}

func (r *replica) saveEntries(first index) {
	r.wal.Append(record{kind: entriesRecord, first: first, entries: r.log.after(first-1, len(r.log.entries))})
}

// rewrite replaces the write-ahead log by the least that describes this node.
func (r *replica) rewrite() {
	r.wal.Reset()
	r.wal.Append(record{kind: snapshotRecord, snapshot: &r.snapshot})
	r.saveVote()
	r.saveEntries(r.snapshot.last.index + 1)
	r.wal.Sync(nil)
}

func (r *replica) replay(x *record) error {
	switch x.kind {
	case voteRecord:
		r.term, r.votedFor = x.term, x.votedFor
	case entriesRecord:
		if x.first <= r.log.base.index || x.first > r.log.last().index+1 {
			return errors.New("entries are missing before this record")
		}
		r.log.truncate(x.first - 1)
		r.log.append(x.entries...)
	case snapshotRecord:
		r.reset(*x.snapshot)
	}
	return nil
}

// reset makes s the whole log.
func (r *replica) reset(s snapshot) {
	r.snapshot = s
	r.log = log{base: s.last, configs: []loggedConfig{{s.config, s.last.index}}}
}

func (r *replica) restoreMachine() {
	machine, err := smr.Restore(r.snapshot.state)
	if err != nil {
		r.env.Halt(fmt.Errorf("the snapshot at %v is damaged: %w", r.snapshot.last.round(), err))
	}
	r.machine, r.commit = machine, r.snapshot.last.index
	r.env.Report(history.Event{Op: history.Restore, Round: r.snapshot.last.round()})
}

// compact takes a snapshot. A few entries before it stay in memory, so that a
// follower that is only just behind does not need it.
func (r *replica) compact() {
	r.snapshot = snapshot{
		last: position{r.log.termAt(r.commit), r.commit}, config: r.log.configAt(r.commit).Config, state: r.machine.Snapshot(),
	}
	r.log.forget(r.commit - r.snapshotEvery/4)
	r.rewrite()
}
