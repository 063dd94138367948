package model

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
	"github.com/adochaos/adochaos/internal/history"
)

// A set's Action adds the value A, or reads the row numbered A.
const (
	setRead uint8 = iota
	setAdd
)

// set only grows. Its state numbers a sorted row.
type set struct {
	values values
	rows   texts[row]
}

func newSet(history.Value) Object { return &set{} }

func (s *set) Start() search.State { return s.rows.state("") }

func (s *set) Parse(c Call) (search.Action, search.Traits, error) {
	if c.F != history.Read {
		return search.Action{Kind: setAdd, A: s.values.id(c.In)}, total | search.Commutes, nil
	}
	items, ok := c.Out.AsList()
	if !ok && !c.Out.IsNil() {
		return search.Action{}, 0, fmt.Errorf("a set's read returns a list or a set, not %v", c.Out)
	}
	ids := make([]int32, len(items))
	for i, item := range items {
		ids[i] = s.values.id(item)
	}
	slices.Sort(ids)
	return search.Action{Kind: setRead, A: s.rows.id(rowOf(slices.Compact(ids)...))}, observer, nil
}

// find returns where id is or belongs in a sorted row.
func (r row) find(id int32) (int, bool) {
	return sort.Find(r.len(), func(i int) int { return cmp.Compare(id, r.at(i)) })
}

// missingFrom returns an element of r that o lacks, or none.
func (r row) missingFrom(o row) int32 {
	for i, j := 0, 0; i < r.len(); i++ {
		for j < o.len() && o.at(j) < r.at(i) {
			j++
		}
		if j == o.len() || o.at(j) != r.at(i) {
			return r.at(i)
		}
	}
	return none
}

func (s *set) Step(state search.State, a search.Action) (search.State, bool) {
	switch {
	case a.Kind == setRead:
		return search.State(a.A), state == search.State(a.A) || state == search.Any
	case state == search.Any:
		return state, true
	}
	r := s.rows.list[state]
	if i, found := r.find(a.A); !found {
		state = s.rows.state(r.slice(0, i) + rowOf(a.A) + r.slice(i, r.len()))
	}
	return state, true
}

func (s *set) Describe(a search.Action, sure bool) string {
	if a.Kind == setRead {
		return "read " + s.DescribeState(search.State(a.A))
	}
	return tense(sure, "added", "add") + " " + s.values.name(a.A)
}

func (s *set) DescribeState(state search.State) string { return s.values.nameAll(s.rows.list[state]) }

// Judge is exact. Sorted by size, each read must hold the one before it. That
// fixes the order of the reads and, between them, of each element's first add,
// and it remains to hold that order against real time.
func (s *set) Judge(e Evidence) (*Violation, bool) {
	// Of the adds of each element, one is called first and one returns first.
	firstCall, firstEnd := filled(s.values.len(), none), filled(s.values.len(), none)
	var reads []search.Op
	for i, o := range e.Ops {
		if o.Kind == setRead {
			reads = append(reads, o)
			continue
		}
		if firstCall[o.A] == none {
			firstCall[o.A] = int32(i)
		}
		if o.Certain() && (firstEnd[o.A] == none || o.Ret < e.Ops[firstEnd[o.A]].Ret) {
			firstEnd[o.A] = int32(i)
		}
	}
	slices.SortStableFunc(reads, func(a, b search.Op) int { return cmp.Compare(len(s.rows.list[a.A]), len(s.rows.list[b.A])) })
	placed := make([]bool, s.values.len())
	// lastRead and lastAdd were called last of all that is placed so far, and
	// holder is the first read with lastAdd's element.
	lastRead, lastAdd, holder := search.Op{Call: none}, search.Op{Call: none}, search.Op{}
	previous := search.Op{Action: search.Action{A: s.rows.id("")}}
	place := func(element int32) *Violation {
		if placed[element] = true; firstEnd[element] == none {
			return nil
		}
		switch add := e.Ops[firstEnd[element]]; {
		case add.Ret < lastRead.Call:
			return violation(LostUpdate, []search.Op{lastRead, add}, "%s, which lacks %s, but before that read began %s.",
				e.Cite(lastRead), s.values.name(element), e.Cite(add))
		case add.Ret < lastAdd.Call:
			return violation(Reordered, []search.Op{holder, add, lastAdd}, "%s, which has %s but lacks %s. Yet first %s, and only then %s.",
				e.Cite(holder), s.values.name(lastAdd.A), s.values.name(element), e.Cite(add), e.Cite(lastAdd))
		}
		return nil
	}
	for len(reads) > 0 {
		first, now, before := reads[0], s.rows.list[reads[0].A], s.rows.list[previous.A]
		if lost := before.missingFrom(now); lost != none {
			return violation(Reordered, []search.Op{first, previous}, "%s, which has %s but lacks %s, and %s, where it is the other way round.",
				e.Cite(previous), s.values.name(lost), s.values.name(now.missingFrom(before)), e.Cite(first)), false
		}
		// The equal reads stand together, or else the next round finds a misfit.
		earliest, latest := first, first
		for ; len(reads) > 0 && reads[0].A == first.A; reads = reads[1:] {
			if latest = reads[0]; latest.Ret < earliest.Ret {
				earliest = latest
			}
		}
		if earliest.Ret < lastRead.Call {
			return violation(StaleRead, []search.Op{lastRead, earliest}, "%s, which lacks %s, but before that read began %s.",
				e.Cite(lastRead), s.values.name(now.missingFrom(s.rows.list[lastRead.A])), e.Cite(earliest)), false
		}
		unadded := func(element int32) *Violation {
			return e.phantom(earliest, s.values.name(element), "add", func(o search.Op) bool { return o.Kind == setAdd && o.A == element })
		}
		// A smaller read may have returned later, and placed an add too late for this one.
		if earliest.Ret < lastAdd.Call {
			return unadded(lastAdd.A), false
		}
		newest := lastAdd
		for i := range now.len() {
			element := now.at(i)
			if placed[element] {
				continue
			}
			if firstCall[element] == none || e.Ops[firstCall[element]].Call > earliest.Ret {
				return unadded(element), false
			}
			if v := place(element); v != nil {
				return v, false
			}
			if add := e.Ops[firstCall[element]]; add.Call > newest.Call {
				newest = add
			}
		}
		if newest != lastAdd {
			lastAdd, holder = newest, earliest
		}
		if previous = first; latest.Call > lastRead.Call {
			lastRead = latest
		}
	}
	for element := range int32(len(placed)) {
		if !placed[element] {
			if v := place(element); v != nil {
				return v, false
			}
		}
	}
	return nil, true
}

// Project narrows the set to the few elements on which the witness turns.
func (s *set) Project(ops, witness []search.Op) (search.Problem, bool) {
	firstCall := filled(s.values.len(), search.Never)
	for _, o := range slices.Backward(ops) {
		if o.Kind == setAdd {
			firstCall[o.A] = o.Call
		}
	}
	var focus []int32
	for _, o := range witness {
		if o.Kind == setAdd {
			focus = append(focus, o.A)
			continue
		}
		read := s.rows.list[o.A]
		for i := range read.len() {
			if firstCall[read.at(i)] > o.Ret {
				focus = append(focus, read.at(i))
				break
			}
		}
		for _, other := range witness {
			if other.Kind == setRead {
				focus = append(focus, read.missingFrom(s.rows.list[other.A]))
			}
		}
	}
	slices.Sort(focus)
	focus = slices.Compact(focus)
	ops = keep(ops, witness, func(o search.Op) bool {
		return o.Kind == setAdd && firstCall[o.A] == o.Call && slices.Contains(focus, o.A)
	})
	for i, o := range ops {
		if o.Kind == setRead {
			ops[i].A = s.rows.id(rowOf(slices.DeleteFunc(slices.Clone(focus), func(element int32) bool {
				_, found := s.rows.list[o.A].find(element)
				return !found
			})...))
		}
	}
	return search.Problem{Machine: s, Start: s.Start(), Ops: ops}, true
}
