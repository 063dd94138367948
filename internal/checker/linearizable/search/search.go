package search

import (
	"encoding/binary"
	"slices"
)

const noClass = -1

// point is a node of the search. The operation that returns at events[at] is
// due: it has not taken effect yet, and must now.
type point struct {
	state State
	at    int32
	// via is the class of which one was used to get here.
	via int32
	// The moves left to try are moves[next:], of those listed from moves[first].
	first, next int32
	// leansOn is the lowest depth of a point that this one's failure takes for a
	// dead end. Only a point that leans on none above it may be remembered.
	leansOn int32
	// unseen says that the last move was neither forced nor noticed.
	unseen bool
	// listed says that the moves beyond the due operation's own are listed.
	listed bool
	blame  blame
}

// search is a depth-first search that can be paused.
type search struct {
	timeline
	machine  Machine
	monotone Monotone
	pool     []class
	memo     memo
	path     []point
	// sets holds two slotSets for each point of the path: the operations that
	// have not taken effect, and those of them that need not.
	sets  []uint64
	words int
	moves []move
	key   []byte
	// farthest is the last event that was due at any point.
	farthest int32
	steps    int
	outcome  Outcome
}

func newSearch(p Problem) *search {
	s := &search{timeline: newTimeline(p.Ops), machine: p.Machine, pool: newPool(p.Ops)}
	s.monotone, _ = p.Machine.(Monotone)
	s.memo, s.words = newMemo(len(s.events)), len(s.slots)/64+1
	s.sets = make([]uint64, 2*s.words)
	s.arrive(point{state: p.Start, via: noClass})
	return s
}

func (s *search) setsAt(depth int) (open, optional slotSet) {
	both := s.sets[2*s.words*depth:]
	return both[:s.words], both[s.words : 2*s.words]
}

// stuckAt returns the position of the return that no order has got past.
func (s *search) stuckAt() int32 { return s.ops[s.events[s.farthest].op].Ret }

// run searches until it has an answer or has taken patience steps without
// getting any farther.
func (s *search) run(patience int, stop Stop) Outcome {
	farthest, limit := s.farthest, s.steps+patience
	for ; s.outcome == Undecided; s.steps++ {
		if s.farthest > farthest {
			farthest, limit = s.farthest, s.steps+patience
		}
		if s.steps >= limit || s.steps%1024 == 1023 && stop() {
			break
		}
		switch p := &s.path[len(s.path)-1]; {
		case int(p.next) < len(s.moves):
			p.next++
			s.rewind(p.at)
			s.play(s.moves[p.next-1])
		case !p.listed:
			p.listed = true
			s.rewind(p.at)
			s.listOtherMoves(p)
		default:
			s.retreat()
		}
	}
	return s.outcome
}

// play makes a move from the last point of the path.
func (s *search) play(m move) {
	depth := len(s.path)
	from, due := &s.path[depth-1], s.events[s.at].slot
	s.sets = append(s.sets[:2*s.words*depth], s.sets[2*s.words*(depth-1):2*s.words*depth]...)
	open, optional := s.setsAt(depth)
	to := point{state: m.state, via: m.class}
	var o *Op
	if m.class != noClass {
		o, to.unseen = &s.pool[m.class].op, true
		s.pool[m.class].used++
	} else {
		o = s.inSlot(m.slot)
		to.unseen = m.slot != due && (o.Is(Total) || optional.has(m.slot))
		open.remove(m.slot)
		optional.remove(m.slot)
	}
	if !m.skip && (to.state != from.state || o.Is(Blind)) {
		for slot := range open.all() {
			switch other := s.inSlot(slot); {
			case other.Is(Observer) && s.agrees(to.state, other):
				open.remove(slot)
				to.unseen = false
			case other.Is(Total) && o.Is(Blind):
				// It may have taken effect just before, where nobody could see it.
				optional.add(slot)
			}
		}
	}
	// Skipping the due operation is a first move or none: whatever comes before
	// the skip could as well come after it.
	optional.remove(due)
	s.arrive(to)
}

// agrees reports whether the observer may take effect now, at no cost. No order
// is lost by letting it.
func (s *search) agrees(state State, observer *Op) bool {
	next, ok := s.machine.Step(state, observer.Action)
	return ok && next == state
}

// arrive moves on to the next operation that is due, and adds the point to the
// path unless it is a known dead end.
func (s *search) arrive(p point) {
	depth := len(s.path)
	open, optional := s.setsAt(depth)
	for ; ; s.at++ {
		if int(s.at) == len(s.events) {
			s.outcome = Linearizable
			return
		}
		e := s.events[s.at]
		if e.before == isReturn {
			if open.has(e.slot) {
				break
			}
			continue
		}
		s.slots[e.slot] = e.op
		if o := &s.ops[e.op]; !o.Is(Observer) || !s.agrees(p.state, o) {
			open.add(e.slot)
			if o.Is(Optional) {
				optional.add(e.slot)
			}
		}
	}
	p.at, p.leansOn, s.farthest = s.at, int32(depth), max(s.farthest, s.at)
	if depth > 0 {
		if s.passed(p.state, open) {
			s.backUp(p.via, nil, p.leansOn)
			return
		}
		if earlier, ok := s.cycle(&p); ok {
			s.backUp(p.via, nil, earlier)
			return
		}
		if b, ok := s.memo.find(p.at, s.keyOf(&p, depth), s.pool); ok {
			s.backUp(p.via, b, p.leansOn)
			return
		}
	}
	p.first, p.next = int32(len(s.moves)), int32(len(s.moves))
	s.path = append(s.path, p)
	s.listDueMoves(&s.path[depth])
}

func (s *search) passed(state State, open slotSet) bool {
	if s.monotone == nil {
		return false
	}
	for slot := range open.all() {
		if o := s.inSlot(slot); o.Is(Observer) && s.monotone.Passed(state, o.Action) {
			return true
		}
	}
	return false
}

// cycle returns the depth of a point that differs from p only in having used
// less of the pool.
func (s *search) cycle(p *point) (int32, bool) {
	both := func(depth int) []uint64 { return s.sets[2*s.words*depth:][:2*s.words] }
	via := p.via
	for depth := len(s.path) - 1; depth >= 0 && via != noClass && s.path[depth].at == p.at; depth-- {
		if s.path[depth].state == p.state && slices.Equal(both(depth), both(len(s.path))) {
			return int32(depth), true
		}
		via = s.path[depth].via
	}
	return 0, false
}

func (s *search) keyOf(p *point, depth int) []byte {
	place := byte(p.at%blockEvents) << 1
	if p.unseen {
		place++
	}
	s.key = binary.AppendVarint(append(s.key[:0], place), int64(p.state))
	for _, word := range s.sets[2*s.words*depth:][:2*s.words] {
		s.key = binary.AppendUvarint(s.key, word)
	}
	return s.key
}

// retreat gives up the last point of the path, all of whose moves have failed.
func (s *search) retreat() {
	depth := len(s.path) - 1
	p := s.path[depth]
	if depth == 0 {
		s.outcome = Refuted
		return
	}
	if int(p.leansOn) >= depth {
		s.memo.add(p.at, s.keyOf(&p, depth), p.blame)
	}
	s.path, s.moves = s.path[:depth], s.moves[:p.first]
	s.backUp(p.via, p.blame, p.leansOn)
}

// backUp charges a failed move to the last point of the path.
func (s *search) backUp(via int32, b blame, leansOn int32) {
	if via != noClass {
		s.pool[via].used--
	}
	p := &s.path[len(s.path)-1]
	p.blame, p.leansOn = p.blame.inherit(b, via), min(p.leansOn, leansOn)
}
