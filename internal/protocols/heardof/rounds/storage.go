package rounds

import (
	"maps"
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// record replaces the earlier ones of its key. It has a round and a state, or a decision.
type record struct {
	key      string
	round    round
	state    *State
	decision Vote
}

func (m *record) Code(c *wire.Coder) {
	wire.String(c, &m.key)
	if wire.Optional(c, &m.state); m.state != nil {
		wire.Uint(c, &m.round)
	} else {
		m.decision.Code(c)
	}
}

// save stores what has just become of an instance.
func (r *replica) save(m record) {
	if !r.wal.Outgrown(len(r.open) + len(r.decisions)) {
		r.wal.Append(m)
		return
	}
	r.wal.Reset()
	for _, key := range slices.Sorted(maps.Keys(r.decisions)) {
		r.wal.Append(record{key: key, decision: r.decisions[key]})
	}
	for _, key := range slices.Sorted(maps.Keys(r.open)) {
		in := r.open[key]
		r.wal.Append(record{key: key, round: in.round, state: &in.process.State})
	}
}

// replay leaves every open instance resting.
func (r *replica) replay(m *record) error {
	if m.state == nil {
		r.close(m.key, m.decision)
		return nil
	}
	in := r.open[m.key]
	if in == nil {
		in = r.create(m.key, *m.state)
	}
	in.process.State = *m.state
	r.moveTo(in, m.round)
	return nil
}
