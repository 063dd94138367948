package search

import (
	"cmp"
	"slices"
)

// move lets one operation take effect: the one in slot, or else one of class.
type move struct {
	state       State
	slot, class int32
	// rank orders the moves of a point, the likeliest first.
	rank int64
	// skip lets an optional operation return without effect.
	skip bool
}

// listDueMoves lists what the due operation can do by itself. That is nearly
// always enough, so the other moves are listed only on demand.
func (s *search) listDueMoves(p *point) {
	open, optional := s.setsAt(len(s.path) - 1)
	slot := s.events[p.at].slot
	due := s.inSlot(slot)
	next, legal := s.machine.Step(p.state, due.Action)
	legal = legal && (!p.unseen || !due.Is(Blind|Commutes))
	take := move{state: next, slot: slot, class: noClass}
	skip := move{state: p.state, slot: slot, class: noClass, skip: true}
	switch {
	case legal && optional.has(slot) && s.awaited(next, open):
		s.moves = append(s.moves, take, skip)
	case legal && optional.has(slot):
		s.moves = append(s.moves, skip, take)
	case legal:
		s.moves = append(s.moves, take)
	case optional.has(slot):
		s.moves = append(s.moves, skip)
	}
}

// awaited reports whether an operation in flight that is not legal everywhere
// is legal in state.
func (s *search) awaited(state State, open slotSet) bool {
	for slot := range open.all() {
		if o := s.inSlot(slot); !o.Is(Total) {
			if _, ok := s.machine.Step(state, o.Action); ok {
				return true
			}
		}
	}
	return false
}

// listOtherMoves lists the operations that may take effect before the due one.
func (s *search) listOtherMoves(p *point) {
	open, optional := s.setsAt(len(s.path) - 1)
	dueSlot := s.events[p.at].slot
	due := s.inSlot(dueSlot)
	watched := false
	for slot := range open.all() {
		watched = watched || s.inSlot(slot).Is(Observer)
	}
	// try returns the move of o, unless some other order does as well.
	try := func(o *Op, isOptional bool) (m move, ok bool) {
		if p.unseen && o.Is(Blind) || o.Is(Commutes) && !watched {
			return m, false
		}
		if m.state, ok = s.machine.Step(p.state, o.Action); !ok || m.state == Dead && o.Is(Total) {
			return m, false
		}
		// Of two equal operations, the one that returns first goes first.
		for slot := range open.all() {
			twin := s.inSlot(slot)
			if twin.Action == o.Action && twin.Ret < o.Ret && (isOptional || o.Is(Blind) || !optional.has(slot)) {
				return m, false
			}
		}
		m.rank = int64(o.Ret)
		if after, ok := s.machine.Step(m.state, due.Action); !ok || after == Dead {
			m.rank += 1 << 32
		}
		return m, true
	}
	for slot := range open.all() {
		if slot == dueSlot {
			continue
		}
		if m, ok := try(s.inSlot(slot), optional.has(slot)); ok {
			m.slot, m.class = slot, noClass
			s.moves = append(s.moves, m)
		}
	}
	for i := range s.pool {
		c := &s.pool[i]
		if c.op.Call > due.Ret {
			break
		}
		if c.op.Stale < due.Ret {
			continue
		}
		switch m, ok := try(&c.op, true); {
		case !ok:
		case c.spent(due.Ret):
			p.blame = p.blame.with(shortage{class: int32(i), used: c.used})
		default:
			// What is legal everywhere is worth more later, so it is spent last.
			if m.class = int32(i); c.op.Is(Total) {
				m.rank++
			}
			s.moves = append(s.moves, m)
		}
	}
	slices.SortStableFunc(s.moves[p.next:], func(a, b move) int { return cmp.Compare(a.rank, b.rank) })
}
