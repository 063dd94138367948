package nemesis

import (
	"math"
	"slices"
	"strconv"

	"github.com/adochaos/adochaos/internal/history"
)

// slotOf returns an event's place in a log whose slots are trees, or the zero round.
func slotOf(e *history.Event) history.Round {
	if e.Tree == "" || e.Tree[0] < '1' || e.Tree[0] > '9' {
		return history.Round{}
	}
	slot, err := strconv.ParseUint(e.Tree, 10, 63)
	if err != nil {
		return history.Round{}
	}
	return history.NewRound(slot)
}

// decided is the epoch of a proposal that no later leader can undo.
const decided = math.MaxUint64

// takeSlot is take for a log that changes its members by a stop. The old members are
// needed until the new ones have decided a slot, since only they have the state.
func (v *view) takeSlot(e *history.Event, slot history.Round) bool {
	if slot.Compare(v.applied) <= 0 {
		return false
	}
	if e.Op == history.Add {
		return e.Config != nil && v.propose(proposal{slot, e.Round.Part(0), e.Config})
	}
	v.applied = slot
	begun := len(v.proposals) > 0 && v.proposals[0].epoch == decided
	if begun {
		v.current = v.proposals[0]
	}
	v.proposals = slices.DeleteFunc(v.proposals, func(p proposal) bool { return e.Config != nil || p.round.Compare(slot) <= 0 })
	if e.Config == nil {
		return begun
	}
	v.latest = proposal{}
	return v.propose(proposal{history.NewRound(slot.Part(0) + 1), decided, e.Config})
}
