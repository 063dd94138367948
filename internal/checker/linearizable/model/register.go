package model

import (
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
	"github.com/adochaos/adochaos/internal/history"
)

// A register's Action needs the value A, unless it is a write, and leaves B.
const (
	regRead uint8 = iota
	regWrite
	regCAS
)

// register holds one value, whose number is its state.
type register struct {
	values
	init int32
}

func newRegister(init history.Value) Object {
	r := &register{}
	r.init = r.id(init)
	return r
}

func (r *register) Start() search.State { return search.State(r.init) }

func (r *register) Parse(c Call) (search.Action, search.Traits, error) {
	switch c.F {
	case history.Read:
		v := r.id(c.Out)
		return search.Action{Kind: regRead, A: v, B: v}, observer, nil
	case history.Write:
		return search.Action{Kind: regWrite, B: r.id(c.In)}, blind, nil
	}
	pair, _ := c.In.AsList()
	if len(pair) != 2 {
		return search.Action{}, 0, fmt.Errorf("cas takes [old new], not %v", c.In)
	}
	a := search.Action{Kind: regCAS, A: r.id(pair[0]), B: r.id(pair[1])}
	if a.A == a.B {
		return a, observer, nil
	}
	return a, 0, nil
}

func (r *register) Step(s search.State, a search.Action) (search.State, bool) {
	return search.State(a.B), a.Kind == regWrite || s == search.State(a.A) || s == search.Any
}

func (r *register) Describe(a search.Action, sure bool) string {
	switch a.Kind {
	case regRead:
		return "read " + r.name(a.A)
	case regWrite:
		return tense(sure, "wrote", "write") + " " + r.name(a.B)
	}
	return fmt.Sprintf("%s %s to %s", tense(sure, "changed", "change"), r.name(a.A), r.name(a.B))
}

func (r *register) DescribeState(s search.State) string { return r.name(int32(s)) }

func (r *register) Judge(e Evidence) (*Violation, bool) {
	if v, decided := r.judgeUnique(e); decided {
		return v, v == nil
	}
	return r.refute(e), false
}

// Simplify drops the uncertain updates whose values nobody could have seen.
func (r *register) Simplify(p search.Problem) search.Problem {
	lastNeed := map[int32]int32{}
	swapsTo := map[int32][]int32{}
	for _, o := range p.Ops {
		switch {
		case o.Kind == regWrite:
		case o.Certain():
			lastNeed[o.A] = max(lastNeed[o.A], o.Ret)
		default:
			swapsTo[o.B] = append(swapsTo[o.B], o.A)
		}
	}
	// An uncertain compare-and-set needs its old value while its new one is needed.
	var queue []int32
	for v := range swapsTo {
		queue = append(queue, v)
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, old := range swapsTo[queue[0]] {
			if lastNeed[old] < lastNeed[queue[0]] {
				lastNeed[old], queue = lastNeed[queue[0]], append(queue, old)
			}
		}
	}
	p.Ops = slices.DeleteFunc(slices.Clone(p.Ops), func(o search.Op) bool { return !o.Certain() && lastNeed[o.B] <= o.Call })
	for i := range p.Ops {
		p.Ops[i].Stale = lastNeed[p.Ops[i].B]
	}
	return p
}

// Relax takes each compare-and-set that timed out for a write. A search must weigh
// every way to spend such operations, and now tells them apart by one value, not two.
func (r *register) Relax(p search.Problem) (search.Problem, bool) {
	p.Ops = slices.Clone(p.Ops)
	differs := false
	for i := range p.Ops {
		if o := &p.Ops[i]; o.Ret == search.Never && o.Kind == regCAS {
			o.Action, o.Traits, differs = search.Action{Kind: regWrite, B: o.B}, blind, true
		}
	}
	return p, differs
}

// refute looks for the two violations that need no search even when values
// repeat: a value that nobody wrote, and one that was surely overwritten.
func (r *register) refute(e Evidence) *Violation {
	ops := e.Ops
	// lastSource is the update that leaves a value and returns last, of those
	// called so far.
	lastSource := filled(r.len(), none)
	// latest is the operation called last of those that have returned, and
	// runnerUp the same among those that leave another value.
	latest, runnerUp := int32(none), int32(none)
	// otherBefore is, for each operation, the last of those two at its call that
	// leaves a value other than the one it needs.
	otherBefore := make([]int32, len(ops))
	next := 0
	for _, i := range byReturn(ops) {
		o := ops[i]
		for ; next < len(ops) && ops[next].Call < o.Ret; next++ {
			called := &ops[next]
			if s := lastSource[called.B]; !called.Is(observer) && (s == none || ops[s].Ret < called.Ret) {
				lastSource[called.B] = int32(next)
			}
			if otherBefore[next] = latest; latest != none && ops[latest].B == called.A {
				otherBefore[next] = runnerUp
			}
		}
		switch source, other := lastSource[o.A], otherBefore[i]; {
		case o.Kind == regWrite:
		case source == none && o.A != r.init:
			return r.unwritten(e, o, o.A)
		case other != none && source == none:
			return r.overwritten(e, o, nil, ops[other], ops[other])
		case other != none && ops[source].Ret < ops[other].Call:
			return r.overwritten(e, o, &ops[source], ops[other], ops[other])
		}
		switch {
		case i > latest && (latest == none || ops[latest].B != o.B):
			latest, runnerUp = i, latest
		case i > latest:
			latest = i
		case i > runnerUp && ops[latest].B != o.B:
			runnerUp = i
		}
	}
	return nil
}

func (r *register) unwritten(e Evidence, o search.Op, value int32) *Violation {
	v := e.phantom(o, r.name(value), "write", func(w search.Op) bool { return !w.Is(observer) && w.B == value })
	v.Text += " The register is taken to start as " + r.name(r.init) + "."
	return v
}

// overwritten explains that stale found a value that had been replaced. The
// value was in place when old returned, or from the start if old is nil. That
// was before began was called, which shows a rival value, and ended, which shows
// the same rival, had returned when stale was called.
func (r *register) overwritten(e Evidence, stale search.Op, old *search.Op, began, ended search.Op) *Violation {
	v := r.staleRead(e, stale, ended)
	if old == nil {
		v.Text += fmt.Sprintf(" The register started as %s, then %s", r.name(r.init), e.Cite(ended))
	} else {
		v.Ops = append(v.Ops, began, *old)
		v.Text += fmt.Sprintf(" First %s, then %s", e.Cite(*old), e.Cite(began))
		if began != ended {
			v.Text += ". Also " + e.Cite(ended)
		}
	}
	v.Text += fmt.Sprintf(", and only then %s.", e.Cite(stale))
	return v
}

func (r *register) staleRead(e Evidence, stale, newer search.Op) *Violation {
	noun := "read"
	if stale.Kind == regCAS {
		noun = "compare-and-set"
	}
	return violation(StaleRead, []search.Op{stale, newer}, "%s, but %s was overwritten by %s before that %s began.",
		e.Say(stale), r.name(stale.A), r.name(newer.B), noun)
}

// byReturn returns the indices of the operations that returned, in that order.
func byReturn(ops []search.Op) []int32 {
	keys := make([]int64, 0, len(ops))
	for i := range ops {
		if ops[i].Ret != search.Never {
			keys = append(keys, int64(ops[i].Ret)<<32|int64(i))
		}
	}
	slices.Sort(keys)
	order := make([]int32, len(keys))
	for i, key := range keys {
		order[i] = int32(key)
	}
	return order
}
