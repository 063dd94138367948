package search

import "slices"

const (
	// blockEvents is how many events share a table of dead ends.
	blockEvents = 128
	// keepAlways is how many dead ends are kept before any is forgotten.
	keepAlways = 1 << 17
)

// memo remembers dead ends. It forgets those far from where the search is,
// which costs time at worst, and keeps memory independent of the length.
type memo struct {
	blocks []memoBlock
	// size counts dead ends, and forgetting starts when it reaches limit.
	size, limit int
	// horizon is how many blocks on each side count as near.
	horizon int
}

type memoBlock struct {
	deadEnds map[string][]blame
	// dropped says that the block was forgotten while the search was behind it.
	dropped bool
}

func newMemo(events int) memo {
	return memo{blocks: make([]memoBlock, events/blockEvents+1), limit: keepAlways, horizon: 4}
}

func (m *memo) find(at int32, key []byte, pool []class) (blame, bool) {
	block := &m.blocks[at/blockEvents]
	if block.dropped {
		// Choices echo further than was thought. Without a wider horizon, the
		// search could redo the same work exponentially often.
		block.dropped, m.horizon = false, min(2*m.horizon, len(m.blocks))
	}
	for _, b := range block.deadEnds[string(key)] {
		if b.holds(pool) {
			return b, true
		}
	}
	return nil, false
}

func (m *memo) add(at int32, key []byte, b blame) {
	here := int(at / blockEvents)
	block := &m.blocks[here]
	if block.deadEnds == nil {
		block.deadEnds = map[string][]blame{}
	}
	known := slices.DeleteFunc(block.deadEnds[string(key)], func(old blame) bool { return old.implies(b) })
	block.deadEnds[string(key)] = append(known, b)
	if m.size++; m.size >= m.limit {
		m.forget(here)
	}
}

func (m *memo) forget(here int) {
	m.size = 0
	for i := range m.blocks {
		block := &m.blocks[i]
		if block.deadEnds != nil && max(i-here, here-i) > m.horizon {
			*block = memoBlock{dropped: i > here}
		}
		m.size += len(block.deadEnds)
	}
	m.limit = max(keepAlways, 2*m.size)
}
