package ledger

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

// PerActor holds a T for each pair of an actor and a round. A round has few
// actors, so each has a list of them. Unlike a hash table, that keeps the pairs
// of recent rounds close together however long the trace is.
type PerActor[T any] struct {
	heads Slab[ID, int32]
	pairs Slab[int32, pair[T]]
	// recent holds each actor's last pair, since it tends to stay with one epoch or tree.
	recent []*pair[T]
}

type pair[T any] struct {
	actor Actor
	id    ID
	next  int32
	value T
}

func (p *PerActor[T]) find(a Actor, id ID) *pair[T] {
	if int(a) >= len(p.recent) || p.recent[a] == nil {
		return nil
	}
	if p.recent[a].id == id {
		return p.recent[a]
	}
	for i := *p.heads.At(id); i != 0; i = p.pairs.known(i).next {
		if found := p.pairs.known(i); found.actor == a {
			return found
		}
	}
	return nil
}

// Find returns the pair's T, or nil if At has not made it.
func (p *PerActor[T]) Find(a Actor, id ID) *T {
	if found := p.find(a, id); found != nil {
		return &found.value
	}
	return nil
}

// At returns the pair's T, which starts as the zero value.
func (p *PerActor[T]) At(a Actor, id ID) *T {
	found := p.find(a, id)
	if found == nil {
		head := p.heads.At(id)
		next := *head
		*head, found = p.pairs.Push()
		found.actor, found.id, found.next = a, id, next
		for int(a) >= len(p.recent) {
			p.recent = append(p.recent, nil)
		}
	}
	p.recent[a] = found
	return &found.value
}
