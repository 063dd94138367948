package ledger

import "github.com/adochaos/adochaos/internal/history"

const slabChunk = 128

// Slab is an array that grows on demand and never moves, so that a long trace
// is not copied as it grows and pointers into it stay good.
type Slab[I ~int32, T any] struct {
	chunks []*[slabChunk]T
	last   I
}

// At returns element i, which starts as the zero value.
func (s *Slab[I, T]) At(i I) *T {
	for int(uint32(i)/slabChunk) >= len(s.chunks) {
		s.chunks = append(s.chunks, new([slabChunk]T))
	}
	return &s.chunks[uint32(i)/slabChunk][uint32(i)%slabChunk]
}

// known is At for an element that is known to exist.
func (s *Slab[I, T]) known(i I) *T { return &s.chunks[uint32(i)/slabChunk][uint32(i)%slabChunk] }

// Push returns a fresh element and its index. Indexes start at 1, so that 0 can
// stand for none.
func (s *Slab[I, T]) Push() (I, *T) {
	s.last++
	return s.last, s.At(s.last)
}

// Last returns the index that Push gave last.
func (s *Slab[I, T]) Last() I { return s.last }

// PerActor holds a T for each pair of an actor and a round. An actor tends to
// stay with one epoch or tree, so its latest pair is found without hashing.
type PerActor[T any] struct {
	index  map[uint64]int32
	values Slab[int32, T]
	recent []recentPair[T]
}

type recentPair[T any] struct {
	id    ID
	value *T
}

func pairKey(a Actor, id ID) uint64 { return uint64(a)<<32 | uint64(id) }

// Find returns the pair's T, or nil if At has not made it.
func (p *PerActor[T]) Find(a Actor, id ID) *T {
	if int(a) < len(p.recent) && p.recent[a].id == id {
		return p.recent[a].value
	}
	if i, ok := p.index[pairKey(a, id)]; ok {
		return p.values.At(i)
	}
	return nil
}

// At returns the pair's T, which starts as the zero value.
func (p *PerActor[T]) At(a Actor, id ID) *T {
	if int(a) < len(p.recent) && p.recent[a].id == id && id != 0 {
		return p.recent[a].value
	}
	value := p.Find(a, id)
	if value == nil {
		if p.index == nil {
			p.index = map[uint64]int32{}
		}
		p.index[pairKey(a, id)], value = p.values.Push()
		for int(a) >= len(p.recent) {
			p.recent = append(p.recent, recentPair[T]{})
		}
	}
	p.recent[a] = recentPair[T]{id, value}
	return value
}

// roundIndex is an open-addressed table from a tree and a round to their ID.
// Every event is looked up in it, and a map would hold each 36-byte key twice.
type roundIndex struct {
	slots []roundSlot
	shift uint8
}

type roundSlot struct {
	hash uint32
	id   ID
}

const firstIndexBits = 8

// slot returns the slot that holds the round, or the empty one where it belongs.
func (l *Ledger) slot(tree TreeID, round history.Round) (*roundSlot, uint32) {
	hash := uint32(round.Hash(uint64(tree)<<32) >> 32)
	mask := uint32(len(l.index.slots) - 1)
	for i := hash >> l.index.shift; ; i = (i + 1) & mask {
		s := &l.index.slots[i]
		if s.id == 0 {
			return s, hash
		}
		if s.hash == hash {
			if n := l.Node(s.id); n.Tree == tree && n.Round == round {
				return s, hash
			}
		}
	}
}

func (x *roundIndex) grow() {
	old := x.slots
	x.slots, x.shift = make([]roundSlot, 2*len(old)), x.shift-1
	mask := uint32(len(x.slots) - 1)
	for _, s := range old {
		if s.id == 0 {
			continue
		}
		i := s.hash >> x.shift
		for x.slots[i].id != 0 {
			i = (i + 1) & mask
		}
		x.slots[i] = s
	}
}
