package multi

import (
	"fmt"
	"maps"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// snapshot stands for the log up to last.
type snapshot struct {
	last slot
	// deciding is the highest ballot of those slots.
	deciding synod.Ballot
	era      era
	state    smr.Snapshot
}

// record is one change to the durable state. Decisions are stored only as snapshots:
// a vote stays on the disk until one covers it, so the others can be found again.
type record struct {
	promised synod.Ballot
	snapshot *snapshot
	votes    []entry
}

func (x *record) Code(c *wire.Coder) {
	wire.Uint(c, &x.promised)
	wire.Optional(c, &x.snapshot)
	wire.Slice(c, &x.votes, wire.Struct)
}

// save appends x with the present promise.
func (r *replica) save(x record) {
	x.promised = r.acceptor.Promised
	r.wal.Append(x)
}

// rewrite replaces the write-ahead log by the least that describes this node.
func (r *replica) rewrite() {
	r.saved = r.applied
	r.wal.Reset()
	r.save(record{snapshot: r.snapshot(), votes: r.votes()})
	r.wal.Sync(nil)
}

func (r *replica) replay(x *record) error {
	r.acceptor.Promised = x.promised
	r.observe(x.promised)
	if x.snapshot != nil {
		r.restore(x.snapshot)
	}
	for _, e := range x.votes {
		r.cells[e.slot] = cell{voted: e.vote}
	}
	return nil
}

func (r *replica) snapshot() *snapshot {
	return &snapshot{r.applied, r.deciding, r.era, r.machine.Snapshot()}
}

func (r *replica) restore(s *snapshot) {
	machine, err := smr.Restore(s.state)
	if err != nil {
		r.env.Halt(fmt.Errorf("the snapshot at slot %d is damaged: %w", s.last, err))
	}
	if s.era != r.era {
		clear(r.cells)
		r.era = s.era
		r.called = r.variant.enlist(s.era.quorums.Acceptors)
	}
	maps.DeleteFunc(r.cells, func(at slot, _ cell) bool { return at <= s.last })
	r.machine, r.applied, r.saved, r.deciding, r.recent = machine, s.last, s.last, s.deciding, nil
	r.observe(s.deciding)
}

// install takes another node's snapshot. A leader cannot tell from it what became of
// its clients' commands, so it gives way.
func (r *replica) install(s *snapshot) {
	if r.leadership != nil || s.era != r.era {
		r.stepDown()
	}
	r.restore(s)
	r.reportRestore()
	r.rewrite()
}

func (r *replica) reportRestore() {
	event := history.Event{Op: history.Restore, Round: r.deciding.Round()}
	if r.applied > 0 {
		event.Tree = r.applied.tree()
	}
	if r.era.after > 0 {
		event.Config = r.era.quorums.Describe()
	}
	r.env.Report(event)
}
