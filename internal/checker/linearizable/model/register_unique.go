package model

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
)

// judgeUnique decides a history in which every value that was seen has one
// source, in O(n log n), after Gibbons and Korach's "Testing shared memories".
//
// Each read then names its write. A write, its reads, the compare-and-set that
// replaced its value, the reads of that, and so on form a chain, which any legal
// order keeps together and in that sequence. So the history is linearizable
// exactly if no chain runs against real time and no two chains must each come
// before the other. An update that timed out took effect if it was seen, and
// can be left out if it was not.
func (r *register) judgeUnique(e Evidence) (v *Violation, decided bool) {
	if v, decided = r.judgeChains(e); v == nil {
		return nil, decided
	}
	// One violation can cause many. Report the end of the shortest bad prefix.
	whole := search.Problem{Ops: e.Ops}
	good, bad := int32(-1), v.End()
	for probe := bad - 1; probe > good; probe = good + (bad-good)/2 {
		e.Ops = whole.Window(0, probe).Ops
		if sooner, _ := r.judgeChains(e); sooner != nil {
			v, bad = sooner, min(probe, sooner.End())
		} else {
			good = probe
		}
	}
	return v, true
}

// chains is the working state of judgeUnique. Its tables hold indices of ops.
type chains struct {
	*register
	Evidence
	// source wrote each value, and heir replaced it by compare-and-set.
	source, heir []int32
	// Of the observers of each value, firstEnd returned first and lastStart was
	// called last.
	firstEnd, lastStart []int32
	// proof is, for each operation that took effect, a certain one that shows it.
	proof []int32
}

// zone is the span of a chain, from its first return to its last call.
type zone struct {
	end, start         int32
	firstEnd, lastCall int32 // the operations; firstEnd is none for the initial chain
}

const ambiguous = -2

func (r *register) judgeChains(e Evidence) (v *Violation, decided bool) {
	n := r.len()
	c := chains{register: r, Evidence: e, proof: filled(len(e.Ops), none),
		source: filled(n, none), heir: filled(n, none), firstEnd: filled(n, none), lastStart: filled(n, none)}
	for i := range e.Ops {
		if o := &e.Ops[i]; !o.Is(observer) {
			if c.source[o.B] != none || o.B == r.init {
				c.source[o.B] = ambiguous
			} else {
				c.source[o.B] = int32(i)
			}
		}
	}
	if v, decided = c.link(); v != nil || !decided {
		return v, decided
	}
	zones, v := c.zones()
	if v == nil {
		v = c.overlap(zones)
	}
	return v, true
}

// link finds the operations that took effect and ties each to the value it saw.
func (c *chains) link() (v *Violation, decided bool) {
	for i := range int32(len(c.Ops)) {
		if !c.Ops[i].Certain() {
			continue
		}
		for at := i; c.proof[at] == none; {
			o := &c.Ops[at]
			if c.proof[at] = i; o.Kind == regWrite {
				break
			}
			source := c.source[o.A]
			switch {
			case source == ambiguous:
				return nil, false
			case source == none && o.A != c.init:
				return c.proven(c.unwritten(c.Evidence, *o, o.A)), true
			case o.Is(observer):
				c.firstEnd[o.A], c.lastStart[o.A] = c.endsFirst(c.firstEnd[o.A], at), at
			case c.heir[o.A] != none:
				return c.fork(c.Ops[c.heir[o.A]], *o), true
			default:
				c.heir[o.A] = at
			}
			if source == none || c.Ops[source].Certain() {
				break
			}
			at = source
		}
	}
	return nil, true
}

func (c *chains) endsFirst(a, b int32) int32 {
	if a == none || b != none && c.Ops[b].Ret < c.Ops[a].Ret {
		return b
	}
	return a
}

// zones walks every chain and checks it against real time.
func (c *chains) zones() ([]zone, *Violation) {
	var zones []zone
	reached := make([]bool, len(c.Ops))
	// The initial value is the head of a chain too.
	for head := int32(none); int(head) < len(c.Ops); head++ {
		value, z := c.init, zone{firstEnd: head, lastCall: head}
		if head != none {
			if c.Ops[head].Kind != regWrite || c.proof[head] == none {
				continue
			}
			value = c.Ops[head].B
		}
		// A value with several sources was never seen, and so ends its chain.
		for {
			heir := c.heir[value]
			for _, stage := range [2][2]int32{{c.firstEnd[value], c.lastStart[value]}, {heir, heir}} {
				if stage[0] == none {
					continue
				}
				if z.lastCall != none && c.Ops[stage[0]].Ret < c.Ops[z.lastCall].Call {
					return nil, c.backwards(c.Ops[z.lastCall], c.Ops[stage[0]])
				}
				z.firstEnd, z.lastCall = c.endsFirst(z.firstEnd, stage[0]), max(z.lastCall, stage[1])
			}
			if heir == none {
				break
			}
			reached[heir], value = true, c.Ops[heir].B
		}
		if z.lastCall == none {
			continue
		}
		if z.start, z.end = c.Ops[z.lastCall].Call, c.Ops[z.firstEnd].Ret; head == none {
			z.end, z.firstEnd = -1, none
		}
		zones = append(zones, z)
	}
	for _, heir := range c.heir {
		if heir != none && !reached[heir] {
			return nil, c.circular(heir)
		}
	}
	return zones, nil
}

// overlap finds two chains that must each come before the other. Chain a comes
// before b if a.end < b.start, and any cycle of such pairs holds one of two.
func (c *chains) overlap(zones []zone) *Violation {
	slices.SortFunc(zones, func(a, b zone) int { return cmp.Compare(a.end, b.end) })
	// longest[i] is the zone with the last start among zones[:i+1].
	longest := make([]int32, len(zones))
	for i, b := range zones {
		before := i
		if i > 0 && zones[i-1].end > b.start {
			before = sort.Search(i, func(j int) bool { return zones[j].end > b.start })
		}
		if before > 0 && zones[longest[before-1]].start > b.end {
			return c.crossed(zones[longest[before-1]], b)
		}
		if longest[i] = int32(i); i > 0 && zones[longest[i-1]].start > b.start {
			longest[i] = longest[i-1]
		}
	}
	return nil
}

func (c *chains) crossed(a, b zone) *Violation {
	if b.start > a.start && a.firstEnd != none {
		a, b = b, a
	}
	stale, began, ended := c.Ops[a.lastCall], c.Ops[b.lastCall], c.Ops[b.firstEnd]
	var old *search.Op
	oldValue := c.init
	if a.firstEnd != none {
		old, oldValue = &c.Ops[a.firstEnd], c.Ops[a.firstEnd].B
	}
	if old == nil || old.Ret < ended.Call {
		began = ended
	}
	// A nearer operation of the stale value's own makes a plainer story.
	for _, i := range []int32{c.firstEnd[stale.A], c.source[stale.A]} {
		if i >= 0 && c.Ops[i].Ret < began.Call {
			old, oldValue = &c.Ops[i], stale.A
		}
	}
	v := c.overwritten(c.Evidence, stale, old, began, ended)
	for _, link := range [2][2]int32{{oldValue, stale.A}, {began.B, ended.B}} {
		if link[0] != link[1] {
			v.Text += fmt.Sprintf(" Only compare-and-set lies between %s and %s, so no other value can.", c.name(link[0]), c.name(link[1]))
		}
	}
	return c.proven(v)
}

// backwards explains that second, which follows first in their chain, had
// returned when first was called.
func (c *chains) backwards(first, second search.Op) *Violation {
	if first.Is(observer) {
		v := c.staleRead(c.Evidence, first, second)
		v.Text += fmt.Sprintf(" First %s, and only then %s. Only compare-and-set leads to %s, and it leads through %s.",
			c.Cite(second), c.Cite(first), c.name(second.B), c.name(first.A))
		return c.proven(v)
	}
	v := violation(PhantomValue, []search.Op{second, first}, "%s before %s had been written: only afterwards %s.",
		c.Cite(second), c.name(first.B), c.Cite(first))
	if second.A != first.B {
		v.Text += fmt.Sprintf(" Only compare-and-set leads to %s, and it leads through %s.", c.name(second.A), c.name(first.B))
	}
	return c.proven(v)
}

func (c *chains) fork(a, b search.Op) *Violation {
	return c.proven(violation(LostUpdate, []search.Op{b, a}, "%s and %s, but the register held %s only once, so only one of them can have found it.",
		c.Cite(a), c.Cite(b), c.name(a.A)))
}

func (c *chains) circular(link int32) *Violation {
	o := c.Ops[link]
	return c.proven(violation(PhantomValue, []search.Op{o, c.Ops[c.source[o.A]]},
		"%s, but %s comes only from a circle of compare-and-sets that no write leads into.", c.Cite(o), c.name(o.A)))
}

// proven adds to v where its values came from, and how it is known that its
// uncertain operations took effect.
func (c *chains) proven(v *Violation) *Violation {
	for _, o := range slices.Compact(slices.Clone(v.Ops)) {
		i, found := slices.BinarySearchFunc(c.Ops, o.Call, func(o search.Op, call int32) int { return cmp.Compare(o.Call, call) })
		if !found {
			continue
		}
		if !o.Certain() {
			proof := c.Ops[c.proof[i]]
			v.Ops = append(v.Ops, proof)
			v.Text += fmt.Sprintf(" The register did come to hold %s, since %s.", c.name(o.B), c.Cite(proof))
		}
		if source := c.source[o.A]; o.Kind != regWrite && source >= 0 {
			// It is context, and must not put off the violation's End.
			v.Ops = append(v.Ops, search.Op{Action: c.Ops[source].Action, Call: c.Ops[source].Call, Ret: search.Never})
		}
	}
	return v
}
