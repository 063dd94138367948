package multi

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// slot is a place in the log. It counts from 1.
type slot uint64

func (s slot) tree() string { return strconv.FormatUint(uint64(s), 10) }

// value is what a slot decides: a command, a stop, or with neither a no-op.
type value struct {
	command smr.Command
	// successors are the acceptors after a stop.
	successors node.Set
}

func (v value) isStop() bool { return v.successors != 0 }

func (v value) String() string {
	if v.isStop() {
		return history.ConfigValue
	}
	return cmp.Or(string(v.command), history.NoopValue)
}

// config returns the membership that a stop brings in, as it stands in a trace.
func (v value) config() *history.Config {
	if !v.isStop() {
		return nil
	}
	return synod.Majorities(v.successors).Describe()
}

// kind is the kind of a round. In one slot, a ballot has either a classic round, or
// a fast round and perhaps a recovery, which follows it with nothing in between.
type kind uint8

const (
	classicRound kind = iota
	fastRound
	recoveryRound
)

// vote is a value in a round: as proposed, as voted for, or as decided. With ballot 0
// it stands for none.
type vote struct {
	ballot synod.Ballot
	kind   kind
	value  value
}

func (v vote) round() history.Round {
	if v.kind == recoveryRound {
		return history.NewRound(uint64(v.ballot), 1)
	}
	return v.ballot.Round()
}

// entry is a vote in its slot.
type entry struct {
	slot slot
	vote
}

func (e entry) event(op history.EventOp) history.Event {
	return history.Event{Op: op, Tree: e.slot.tree(), Round: e.round(), Value: e.value.String()}
}

// cell is what a node holds of a slot that it has not applied.
type cell struct{ voted, decided vote }

// reach is how far beyond a leader's window a node takes part in slots. It must
// exceed the decisions that a promise can carry, since a candidate may skip none.
const reach = 8 * mostRecent

// inReach reports whether this node may keep a cell for s. One that hears the leader,
// but cannot ask for a decision that it missed, would otherwise collect them for ever.
func (r *replica) inReach(s slot) bool { return s <= r.applied+r.window+reach }

// votes returns this acceptor's last vote in each slot above applied.
func (r *replica) votes() []entry {
	var entries []entry
	for _, s := range slices.Sorted(maps.Keys(r.cells)) {
		if v := r.cells[s].voted; v.ballot != 0 {
			entries = append(entries, entry{s, v})
		}
	}
	return entries
}
