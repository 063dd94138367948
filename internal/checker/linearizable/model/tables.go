package model

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
	"github.com/adochaos/adochaos/internal/history"
)

// nilID is the number of nil in every table of values.
const nilID = 0

// values numbers distinct values densely. Integers, by far the commonest, are
// kept apart because they take a fraction of the room.
type values struct {
	// intIDs is a hash table with open addressing, in which nilID marks a free
	// slot. A map would be the larger part of the cost of a whole check.
	intIDs   []int32
	otherIDs map[string]int32
	// ints[id-1] is the value of id, unless others has it.
	ints   []int64
	others map[int32]history.Value
}

func (t *values) id(v history.Value) int32 {
	if v.IsNil() {
		return nilID
	}
	next := int32(t.len())
	if n, ok := v.AsInt(); ok {
		if 2*len(t.ints) >= len(t.intIDs) {
			t.grow()
		}
		slot := t.slot(n)
		if *slot == nilID {
			*slot, t.ints = next, append(t.ints, n)
		}
		return *slot
	}
	text := v.AppendEDN(nil)
	if id, ok := t.otherIDs[string(text)]; ok {
		return id
	}
	if t.others == nil {
		t.otherIDs, t.others = map[string]int32{}, map[int32]history.Value{}
	}
	t.otherIDs[string(text)], t.others[next], t.ints = next, v, append(t.ints, 0)
	return next
}

// slot returns where the id of n is or belongs.
func (t *values) slot(n int64) *int32 {
	const golden = 0x9e3779b97f4a7c15
	mask := uint64(len(t.intIDs) - 1)
	for i := uint64(n) * golden >> bits.LeadingZeros64(mask); ; i = (i + 1) & mask {
		if id := t.intIDs[i]; id == nilID || t.ints[id-1] == n {
			return &t.intIDs[i]
		}
	}
}

func (t *values) grow() {
	old := t.intIDs
	t.intIDs = make([]int32, 2<<bits.Len(uint(max(len(t.ints), 15))))
	t.ints = slices.Grow(t.ints, len(t.intIDs)/2-len(t.ints))
	for _, id := range old {
		if id != nilID {
			*t.slot(t.ints[id-1]) = id
		}
	}
}

func (t *values) len() int { return len(t.ints) + 1 }

func (t *values) value(id int32) history.Value {
	if v, ok := t.others[id]; ok || id == nilID {
		return v
	}
	return history.Int(t.ints[id-1])
}

func (t *values) name(id int32) string { return t.value(id).String() }

func (t *values) nameAll(row row) string {
	items := make([]history.Value, min(row.len(), 64))
	for i := range items {
		items[i] = t.value(row.at(i))
	}
	return history.List(items...).String()
}

// texts numbers distinct strings densely, and so turns them into states.
type texts[T ~string] struct {
	ids  map[T]int32
	list []T
}

func (t *texts[T]) id(text T) int32 {
	id, ok := t.ids[text]
	if !ok {
		if t.ids == nil {
			t.ids = map[T]int32{}
		}
		id = int32(len(t.list))
		t.ids[text], t.list = id, append(t.list, text)
	}
	return id
}

func (t *texts[T]) state(text T) search.State { return search.State(t.id(text)) }

// row is a list of numbers in a form that can be a map's key.
type row string

func rowOf(ids ...int32) row {
	b := make([]byte, 0, 4*len(ids))
	for _, id := range ids {
		b = binary.BigEndian.AppendUint32(b, uint32(id))
	}
	return row(b)
}

func (r row) len() int { return len(r) / 4 }

func (r row) at(i int) int32 { return int32(binary.BigEndian.Uint32([]byte(r[4*i : 4*i+4]))) }

func (r row) slice(from, to int) row { return r[4*from : 4*to] }

// none marks a missing entry in a table of indices.
const none = -1

func filled(n int, with int32) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = with
	}
	return s
}
