package model

import (
	"fmt"
	"strconv"

	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
	"github.com/adochaos/adochaos/internal/history"
)

// A counter's Action reads or adds the number whose id is A.
const (
	counterRead uint8 = iota
	counterAdd
)

// maxCount bounds every number and the sum of all amounts, so that no state
// overflows or meets search.Any.
const maxCount = 1 << 61

// counter is its own state.
type counter struct {
	values
	init int64
	// moved is the sum of the sizes of all amounts.
	moved int64
	falls bool
}

func newCounter(init history.Value) Object {
	n, _ := init.AsInt()
	return &counter{init: n}
}

func (c *counter) Start() search.State { return search.State(c.init) }

func (c *counter) number(a search.Action) int64 { return c.ints[a.A-1] }

func (c *counter) Parse(call Call) (search.Action, search.Traits, error) {
	if call.F == history.Read {
		// A counter that was never added to often does not exist, and reads as nil.
		n, ok := call.Out.AsInt()
		if !ok && !call.Out.IsNil() || n <= -maxCount || n >= maxCount {
			return search.Action{}, 0, fmt.Errorf("a counter's read returns an integer smaller than 2^61, not %v", call.Out)
		}
		return search.Action{Kind: counterRead, A: c.id(history.Int(n))}, observer, nil
	}
	n, ok := call.In.AsInt()
	if room := maxCount - c.moved; !ok || n <= -room || n >= room {
		return search.Action{}, 0, fmt.Errorf("a counter's add takes an integer, and all of them together stay below 2^61; this one is %v", call.In)
	}
	c.moved, c.falls = c.moved+max(n, -n), c.falls || n < 0
	return search.Action{Kind: counterAdd, A: c.id(call.In)}, total | search.Commutes, nil
}

func (c *counter) Step(s search.State, a search.Action) (search.State, bool) {
	n := search.State(c.number(a))
	switch {
	case a.Kind == counterRead:
		return n, s == n || s == search.Any
	case s == search.Any:
		return s, true
	}
	return s + n, true
}

// Passed implements search.Monotone.
func (c *counter) Passed(s search.State, read search.Action) bool {
	return !c.falls && s > search.State(c.number(read))
}

func (c *counter) Describe(a search.Action, sure bool) string {
	if a.Kind == counterRead {
		return "read " + c.name(a.A)
	}
	return tense(sure, "added", "add") + " " + c.name(a.A)
}

func (*counter) DescribeState(s search.State) string { return strconv.FormatInt(int64(s), 10) }

// Judge holds each read between the least and the most that the adds allow, and
// a counter that only rises to the reads before it.
func (c *counter) Judge(e Evidence) (*Violation, bool) {
	// The sums of the adds that were called, and of those that returned, by sign.
	var called, returned struct{ up, down int64 }
	type past struct {
		up, down int64
		lastAdd  int32
		highest  int32
	}
	atCall := make([]past, len(e.Ops))
	next, lastAdd, highest := 0, int32(none), int32(none)
	for _, i := range byReturn(e.Ops) {
		o, n := e.Ops[i], c.number(e.Ops[i].Action)
		for ; next < len(e.Ops) && e.Ops[next].Call < o.Ret; next++ {
			atCall[next] = past{returned.up, returned.down, lastAdd, highest}
			if a := e.Ops[next].Action; a.Kind == counterAdd {
				called.up, called.down = called.up+max(c.number(a), 0), called.down+min(c.number(a), 0)
			}
		}
		if o.Kind == counterAdd {
			returned.up, returned.down, lastAdd = returned.up+max(n, 0), returned.down+min(n, 0), i
			continue
		}
		before := atCall[i]
		switch least, most := c.init+before.up+called.down, c.init+called.up+before.down; {
		case !c.falls && before.highest != none && n < c.number(e.Ops[before.highest].Action):
			return violation(StaleRead, []search.Op{o, e.Ops[before.highest]}, "%s, but nothing lowers the counter, and before that read began %s.",
				e.Cite(o), e.Cite(e.Ops[before.highest])), false
		case n < least:
			v := violation(LostUpdate, []search.Op{o}, "%s, but the adds acknowledged before that read began leave at least %s.",
				e.Cite(o), strconv.FormatInt(least, 10))
			if before.lastAdd != none {
				v.Ops = append(v.Ops, e.Ops[before.lastAdd])
			}
			return v, false
		case n > most:
			return violation(PhantomValue, []search.Op{o}, "%s, but the adds begun by then give at most %s.", e.Cite(o), strconv.FormatInt(most, 10)), false
		}
		if highest == none || n >= c.number(e.Ops[highest].Action) {
			highest = i
		}
	}
	return nil, false
}
