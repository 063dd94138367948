package turtle

import (
	"fmt"
	"strings"
)

// chain is the first omitted commands of the trunk, and then tail.
type chain struct {
	omitted uint64
	tail    []string
}

func (c chain) length() uint64 { return c.omitted + uint64(len(c.tail)) }

// prefix returns the first n commands, or all if there are fewer.
func (c chain) prefix(n uint64) chain {
	if n <= c.omitted {
		return chain{omitted: n}
	}
	return chain{c.omitted, c.tail[:min(n, c.length())-c.omitted]}
}

// trunk is the decided chain. A node leaves out only what it has decided, so up to the
// turtle in which two decisions first part, the trunk is what every chain leaves out.
type trunk []*line

func (t trunk) whole() chain { return chain{omitted: uint64(len(t))} }

func (t trunk) at(c chain, i uint64) string {
	if i < c.omitted {
		return t[i].value
	}
	return c.tail[i-c.omitted]
}

// common returns the length of the longest common prefix.
func (t trunk) common(a, b chain) uint64 {
	n, end := min(a.omitted, b.omitted), min(a.length(), b.length())
	for n < end && t.at(a, n) == t.at(b, n) {
		n++
	}
	return n
}

func (t trunk) isPrefix(a, b chain) bool { return t.common(a, b) == a.length() }

// missing tells what first keeps a from being a prefix of b: the command of a, and what
// b has in its place.
func (t trunk) missing(a, b chain) (wanted, instead string) {
	n := t.common(a, b)
	wanted = fmt.Sprintf("%q as command %d", t.at(a, n), n+1)
	if n == b.length() {
		return wanted, "ends before that"
	}
	return wanted, fmt.Sprintf("has %q there", t.at(b, n))
}

// show writes out the end of a chain, from the position from.
func (t trunk) show(c chain, from uint64) string {
	const most = 4
	var words []string
	if from > 0 {
		words = append(words, "…")
	}
	for i := from; i < min(c.length(), from+most); i++ {
		words = append(words, t.at(c, i))
	}
	if c.length() > from+most {
		words = append(words, "…")
	}
	return "[" + strings.Join(words, "; ") + "]"
}
