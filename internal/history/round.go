package history

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"strconv"
)

// MaxRoundParts is the longest list of integers that a Round can hold.
const MaxRoundParts = 4

// Round names a node of a QTree: a short list of integers, compared
// lexicographically. The zero Round is one that was left out, and sorts first.
type Round struct {
	// parts holds each integer plus one, so that a missing part sorts below 0.
	parts [MaxRoundParts]uint64
}

// Root returns the round of a tree's root.
func Root() Round { return Round{parts: [MaxRoundParts]uint64{1}} }

// NewRound returns the round made of up to MaxRoundParts integers. All zeros
// is the root, however many there are.
func NewRound(parts ...uint64) Round {
	var r Round
	var bits uint64
	for i, p := range parts {
		r.parts[i] = p + 1
		bits |= p
	}
	if bits == 0 {
		return Root()
	}
	return r
}

// IsZero reports whether the round was left out.
func (r Round) IsZero() bool { return r.parts[0] == 0 }

// IsRoot reports whether r is round 0.
func (r Round) IsRoot() bool { return r.parts[0] == 1 && r.parts[1] == 0 }

// Len returns the number of integers in r.
func (r Round) Len() int {
	n := 0
	for n < MaxRoundParts && r.parts[n] != 0 {
		n++
	}
	return n
}

// Part returns r's integer at position i, which must be below Len.
func (r Round) Part(i int) uint64 { return r.parts[i] - 1 }

// Compare returns -1, 0 or +1 as r is below, equal to or above o.
func (r Round) Compare(o Round) int {
	for i := range r.parts {
		if r.parts[i] != o.parts[i] {
			return cmp.Compare(r.parts[i], o.parts[i])
		}
	}
	return 0
}

// Less is Compare(*o) < 0 without the copies, for the checks' inner loops.
func (r *Round) Less(o *Round) bool {
	for i := range MaxRoundParts {
		if r.parts[i] != o.parts[i] {
			return r.parts[i] < o.parts[i]
		}
	}
	return false
}

// String returns r as it stands in a trace.
func (r Round) String() string { return string(r.appendJSON(nil)) }

func (r Round) appendJSON(b []byte) []byte {
	n := r.Len()
	switch n {
	case 0:
		return append(b, "null"...)
	case 1:
		return strconv.AppendUint(b, r.Part(0), 10)
	}
	sep := byte('[')
	for i := range n {
		b = strconv.AppendUint(append(b, sep), r.Part(i), 10)
		sep = ','
	}
	return append(b, ']')
}

// MarshalJSON implements json.Marshaler.
func (r Round) MarshalJSON() ([]byte, error) { return r.appendJSON(nil), nil }

// UnmarshalJSON implements json.Unmarshaler.
func (r *Round) UnmarshalJSON(data []byte) error {
	if bytes.Equal(data, []byte("null")) {
		*r = Round{}
		return nil
	}
	list := data
	if data[0] == '[' {
		list = data[1 : len(data)-1]
	}
	parts := make([]uint64, 0, MaxRoundParts)
	for field := range bytes.SplitSeq(list, []byte(",")) {
		p, err := strconv.ParseUint(string(bytes.TrimSpace(field)), 10, 64)
		if err != nil || p == math.MaxUint64 || len(parts) == MaxRoundParts {
			return fmt.Errorf("round %.40s is neither an integer from 0 up nor a list of 1 to %d of them", data, MaxRoundParts)
		}
		parts = append(parts, p)
	}
	*r = NewRound(parts...)
	return nil
}

// Prefix returns the round made of r's first n integers, for n from 1 up.
func (r Round) Prefix(n int) Round {
	for i := n; i < MaxRoundParts; i++ {
		r.parts[i] = 0
	}
	for _, p := range r.parts {
		if p > 1 {
			return r
		}
	}
	return Root()
}

// Hash mixes r with seed. The high bits of the result are the good ones.
func (r Round) Hash(seed uint64) uint64 {
	for _, p := range r.parts {
		if p == 0 {
			break
		}
		seed = (seed ^ seed>>29 + p) * 0x9e3779b97f4a7c15
	}
	return seed
}
