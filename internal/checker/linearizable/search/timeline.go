package search

import (
	"cmp"
	"slices"
)

// event is the call or the return of an operation that has both.
type event struct {
	op int32
	// slot is the operation's bit while it is in flight.
	slot int32
	// before is, for a call, the slot's previous operation, and for a return
	// isReturn.
	before int32
}

const isReturn = -1

// timeline is the calls and returns in order, with a cursor that moves both ways.
type timeline struct {
	ops    []Op
	events []event
	// slots holds the latest operation of each slot as of events[:at].
	slots []int32
	at    int32
}

func newTimeline(ops []Op) timeline {
	var returns []int32
	for i := range ops {
		if ops[i].Ret != Never {
			returns = append(returns, int32(i))
		}
	}
	slices.SortFunc(returns, func(a, b int32) int { return cmp.Compare(ops[a].Ret, ops[b].Ret) })
	t := timeline{ops: ops, events: make([]event, 0, 2*len(returns))}
	slotOf := make([]int32, len(ops))
	var free []int32
	next := int32(0)
	for _, r := range returns {
		for ; int(next) < len(ops) && ops[next].Call < ops[r].Ret; next++ {
			if ops[next].Ret == Never {
				continue
			}
			if len(free) == 0 {
				free, t.slots = append(free, int32(len(t.slots))), append(t.slots, 0)
			}
			slot := free[len(free)-1]
			t.events = append(t.events, event{op: next, slot: slot, before: t.slots[slot]})
			free, slotOf[next], t.slots[slot] = free[:len(free)-1], slot, next
		}
		t.events = append(t.events, event{op: r, slot: slotOf[r], before: isReturn})
		free = append(free, slotOf[r])
	}
	clear(t.slots)
	return t
}

func (t *timeline) inSlot(slot int32) *Op { return &t.ops[t.slots[slot]] }

func (t *timeline) rewind(to int32) {
	for ; t.at > to; t.at-- {
		if e := t.events[t.at-1]; e.before != isReturn {
			t.slots[e.slot] = e.before
		}
	}
}
