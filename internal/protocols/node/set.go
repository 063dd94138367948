package node

import (
	"fmt"
	"iter"
	"math/bits"
	"math/rand/v2"
	"strings"

	"github.com/adochaos/adochaos/internal/history"
)

// Set is a set of nodes. It iterates in order, so it never disturbs a replay.
type Set uint32

// SetOf returns the set of ids, leaving out 0.
func SetOf(ids ...ID) Set {
	var s Set
	for _, id := range ids {
		s |= 1 << id
	}
	return s &^ 1
}

// First returns the set of nodes 1 to n.
func First(n int) Set { return Set(uint64(1)<<(n+1) - 2) }

// ParseSet returns the set of the named nodes, leaving out names of no node.
func ParseSet(names []history.Node) Set {
	var s Set
	for _, name := range names {
		s |= SetOf(ParseID(name))
	}
	return s
}

// Has reports whether id is in s.
func (s Set) Has(id ID) bool { return s&(1<<id) != 0 }

// With returns s with id added.
func (s Set) With(id ID) Set { return s | SetOf(id) }

// Without returns s with id removed.
func (s Set) Without(id ID) Set { return s &^ (1 << id) }

// Len returns the number of nodes in s.
func (s Set) Len() int { return bits.OnesCount32(uint32(s)) }

// All yields the nodes of s in order.
func (s Set) All() iter.Seq[ID] {
	return func(yield func(ID) bool) {
		for rest := s; rest != 0 && yield(ID(bits.TrailingZeros32(uint32(rest)))); {
			rest &= rest - 1
		}
	}
}

// Nth returns the node at position i, counting from 0, or 0 if there is none.
func (s Set) Nth(i int) ID {
	for ; i > 0; i-- {
		s &= s - 1
	}
	if s == 0 {
		return 0
	}
	return ID(bits.TrailingZeros32(uint32(s)))
}

// Turn returns the node whose turn is the nth, counting from 1, if those of s take turns
// in order. s must not be empty.
func (s Set) Turn(n uint64) ID { return s.Nth(int((n - 1) % uint64(s.Len()))) }

// Pick returns a random node of s, or 0 if s is empty.
func (s Set) Pick(r *rand.Rand) ID {
	if s == 0 {
		return 0
	}
	return s.Nth(r.IntN(s.Len()))
}

// Sample returns n random nodes of s, or all if there are fewer.
func (s Set) Sample(r *rand.Rand, n int) Set {
	var out Set
	for range min(n, s.Len()) {
		out = out.With((s &^ out).Pick(r))
	}
	return out
}

// Names returns the names of the nodes in order, or nil.
func (s Set) Names() []history.Node {
	if s == 0 {
		return nil
	}
	out := make([]history.Node, 0, s.Len())
	for id := range s.All() {
		out = append(out, id.Name())
	}
	return out
}

// NameCache spares the allocation of Set.Names where a set is mostly the same as the last.
type NameCache struct {
	set   Set
	names []history.Node
}

// Of returns the names of s, which nobody may change.
func (c *NameCache) Of(s Set) []history.Node {
	if s != c.set {
		c.set, c.names = s, s.Names()
	}
	return c.names
}

func (s Set) String() string {
	var b []byte
	for id := range s.All() {
		if b != nil {
			b = append(b, ',')
		}
		b = append(b, id.String()...)
	}
	return string(b)
}

// MarshalText implements encoding.TextMarshaler, as in "n1,n3".
func (s Set) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *Set) UnmarshalText(text []byte) error {
	*s = 0
	for name := range strings.FieldsFuncSeq(string(text), func(r rune) bool { return r == ',' }) {
		id := ParseID(history.Node(name))
		if id == 0 {
			return fmt.Errorf("%q is not a node: names run from n1 to %v", name, MaxID)
		}
		*s = s.With(id)
	}
	return nil
}
