package model

import (
	"fmt"
	"slices"
	"sort"
	"strings"

	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
	"github.com/adochaos/adochaos/internal/history"
)

// A text's Action gets, puts or appends the string numbered A.
const (
	textGet uint8 = iota
	textPut
	textAppend
)

// notText opens the stand-in for a value that is no string. It is not UTF-8.
const notText = "\xff"

// text is one key of a key-value store. Its state numbers a string.
type text struct {
	texts[string]
	init string
}

func newText(init history.Value) Object { return &text{init: textOf(init)} }

// textOf takes nil, a missing key, for the empty string.
func textOf(v history.Value) string {
	if s, ok := v.AsString(); ok || v.IsNil() {
		return s
	}
	return string(v.AppendEDN([]byte(notText)))
}

func (t *text) Start() search.State { return t.state(t.init) }

func (t *text) Parse(c Call) (search.Action, search.Traits, error) {
	switch c.F {
	case "get":
		return search.Action{Kind: textGet, A: t.id(textOf(c.Out))}, observer, nil
	case "put":
		return search.Action{Kind: textPut, A: t.id(textOf(c.In))}, blind, nil
	}
	s, ok := c.In.AsString()
	if !ok {
		return search.Action{}, 0, fmt.Errorf("append takes a string, not %v", c.In)
	}
	return search.Action{Kind: textAppend, A: t.id(s)}, total, nil
}

func (t *text) Step(s search.State, a search.Action) (search.State, bool) {
	switch {
	case a.Kind != textAppend:
		return search.State(a.A), a.Kind == textPut || s == search.State(a.A) || s == search.Any
	case s == search.Any:
		return s, true
	}
	return t.state(t.list[s] + t.list[a.A]), true
}

func (t *text) Describe(a search.Action, sure bool) string {
	verb := [...]string{"got", tense(sure, "put", "put"), tense(sure, "appended", "append")}[a.Kind]
	return verb + " " + t.DescribeState(search.State(a.A))
}

// DescribeState shows the end of a long string, where appends differ.
func (t *text) DescribeState(s search.State) string {
	if other, ok := strings.CutPrefix(t.list[s], notText); ok {
		return other
	}
	const shown = 48
	if runes := []rune(t.list[s]); len(runes) > shown {
		return fmt.Sprintf("%q", "…"+string(runes[len(runes)-shown:]))
	}
	return fmt.Sprintf("%q", t.list[s])
}

// Simplify swaps the machine for one that knows what the gets returned.
func (t *text) Simplify(p search.Problem) search.Problem {
	m := &prefixes{text: t, known: map[int32]search.State{}}
	for _, o := range p.Ops {
		if o.Kind == textGet {
			m.seen = append(m.seen, t.list[o.A])
		}
	}
	slices.Sort(m.seen)
	m.seen = slices.Compact(m.seen)
	if p.Machine = m; p.Start != search.Any {
		p.Start = m.stateOf(int32(p.Start))
	}
	return p
}

// prefixes is a text that tells apart only the strings that some get begins
// with. All others are search.Dead, so the many orders of concurrent appends
// that nobody saw are one. A state is the first such get and the length.
type prefixes struct {
	text  *text
	seen  []string
	known map[int32]search.State
}

func (m *prefixes) Step(s search.State, a search.Action) (search.State, bool) {
	switch {
	case a.Kind != textAppend:
		next := m.stateOf(a.A)
		return next, a.Kind == textPut || s == next || s == search.Any
	case s == search.Any || s == search.Dead:
		return s, true
	}
	first, length := int(s>>32), int(uint32(s))
	return m.extend(first, m.seen[first][:length], m.text.list[a.A]), true
}

func (m *prefixes) stateOf(id int32) search.State {
	s, ok := m.known[id]
	if !ok {
		s = m.extend(0, "", m.text.list[id])
		m.known[id] = s
	}
	return s
}

// extend returns the state of head+tail, where seen[first:] opens with all the
// strings that begin with head.
func (m *prefixes) extend(first int, head, tail string) search.State {
	rest := m.seen[first:]
	i := sort.Search(len(rest), func(i int) bool {
		after, ok := strings.CutPrefix(rest[i], head)
		return !ok || after >= tail
	})
	if i == len(rest) || !strings.HasPrefix(rest[i], head) || !strings.HasPrefix(rest[i][len(head):], tail) {
		return search.Dead
	}
	return search.State(first+i)<<32 | search.State(len(head)+len(tail))
}
