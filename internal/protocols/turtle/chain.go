package turtle

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/bft"
)

// Mark stands for a whole chain of commands. The zero Mark is the empty chain.
type Mark struct {
	Length uint64
	Digest bft.Digest
}

// After returns the mark of m's chain followed by orders. It covers their signatures,
// so that nobody can pass a chain on with one of them spoiled.
func (m Mark) After(orders bft.Batch) Mark {
	var room [192]byte
	for _, o := range orders {
		text := binary.AppendUvarint(append(room[:0], m.Digest[:]...), uint64(len(o.Command)))
		m = Mark{m.Length + 1, sha256.Sum256(append(append(text, o.Command...), o.Signature...))}
	}
	return m
}

// Chain is a sequence of commands, with a prefix left out (section 7.3).
type Chain struct {
	Base Mark
	Tail bft.Batch
}

// Len returns the length of the whole chain.
func (c Chain) Len() uint64 { return c.Base.Length + uint64(len(c.Tail)) }

// Tip returns the mark of the whole chain.
func (c Chain) Tip() Mark { return c.Base.After(c.Tail) }

// Split cuts c in two at m. It reports false unless m is a prefix of c that reaches
// at least to its base.
func (c Chain) Split(m Mark) (upTo, from Chain, ok bool) {
	if m.Length < c.Base.Length || m.Length-c.Base.Length > uint64(len(c.Tail)) {
		return Chain{}, Chain{}, false
	}
	at := m.Length - c.Base.Length
	upTo = Chain{c.Base, c.Tail[:at:at]}
	return upTo, Chain{m, c.Tail[at:]}, upTo.Tip() == m
}

// Beyond returns what c holds after known's base. If c leaves out more than that,
// known must fill the gap. It reports false if c does not extend the base.
func (c Chain) Beyond(known Chain) (bft.Batch, bool) {
	if c.Base.Length <= known.Base.Length {
		_, rest, ok := c.Split(known.Base)
		return rest.Tail, ok
	}
	gap, _, ok := known.Split(c.Base)
	return slices.Concat(gap.Tail, c.Tail), ok
}

// common returns the length of the longest common prefix.
func common(a, b bft.Batch) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

func isPrefix(a, b bft.Batch) bool { return common(a, b) == len(a) }

// meet returns the longest common prefix of one or more chains.
func meet(chains []bft.Batch) bft.Batch {
	m := chains[0]
	for _, c := range chains[1:] {
		m = m[:common(m, c)]
	}
	return slices.Clip(m)
}

// longestShared returns the longest chain that is a prefix of k of the chains.
func longestShared(chains []bft.Batch, k int) bft.Batch {
	var longest bft.Batch
	for _, c := range chains {
		if len(c) <= len(longest) {
			continue
		}
		var room [32]int
		shares := room[:0]
		for _, other := range chains {
			shares = append(shares, common(c, other))
		}
		slices.Sort(shares)
		if n := shares[len(shares)-k]; n > len(longest) {
			longest = c[:n:n]
		}
	}
	return longest
}
