package model

import (
	"cmp"
	"errors"
	"slices"
	"sort"
	"strings"

	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
	"github.com/adochaos/adochaos/internal/history"
)

// A queue's Action moves the value A.
const (
	enqueue uint8 = iota
	dequeue
	// findEmpty is a dequeue that returned nil.
	findEmpty
	// dequeueUnseen is a dequeue whose result is not known.
	dequeueUnseen
)

// queue is first in, first out. Its state numbers a row.
type queue struct {
	values values
	rows   texts[row]
}

func newQueue(history.Value) Object { return &queue{} }

func (q *queue) Start() search.State { return q.rows.state("") }

func (q *queue) Parse(c Call) (search.Action, search.Traits, error) {
	switch {
	case c.F == "enqueue" && c.In.IsNil():
		return search.Action{}, 0, errors.New("enqueue takes a value other than nil, which stands for an empty queue")
	case c.F == "enqueue":
		return search.Action{Kind: enqueue, A: q.values.id(c.In)}, total, nil
	case !c.OK:
		return search.Action{Kind: dequeueUnseen}, 0, nil
	case c.Out.IsNil():
		return search.Action{Kind: findEmpty}, observer, nil
	}
	return search.Action{Kind: dequeue, A: q.values.id(c.Out)}, 0, nil
}

func (q *queue) Step(s search.State, a search.Action) (search.State, bool) {
	switch {
	case a.Kind == findEmpty:
		return q.Start(), s == search.Any || q.rows.list[s] == ""
	case s == search.Any:
		return s, true
	case a.Kind == enqueue:
		return q.rows.state(q.rows.list[s] + rowOf(a.A)), true
	}
	r := q.rows.list[s]
	if r == "" || a.Kind == dequeue && r.at(0) != a.A {
		return s, false
	}
	return q.rows.state(r.slice(1, r.len())), true
}

func (q *queue) Describe(a search.Action, sure bool) string {
	switch a.Kind {
	case enqueue:
		return tense(sure, "enqueued", "enqueue") + " " + q.values.name(a.A)
	case dequeue:
		return "dequeued " + q.values.name(a.A)
	case findEmpty:
		return "found the queue empty"
	}
	return "tried to dequeue"
}

func (q *queue) DescribeState(s search.State) string { return q.values.nameAll(q.rows.list[s]) }

// stay is an item's way through the queue. It is surely inside from in.Ret to
// out.Call, which is Never if nothing can have removed it.
type stay struct{ in, out search.Op }

func (s stay) ops() []search.Op {
	if s.out.Call == search.Never {
		return []search.Op{s.in}
	}
	return []search.Op{s.in, s.out}
}

// Judge is exact where no item is enqueued twice. By Henzinger, Sezgin and
// Vafeiadis's "Aspect-oriented linearizability proofs" such a history goes wrong
// in four ways only: an item comes from nowhere, leaves twice or overtakes
// another, or the queue is found empty though it never was.
func (q *queue) Judge(e Evidence) (*Violation, bool) {
	if v := q.overdrawn(e); v != nil {
		return v, false
	}
	stays, unique := q.stays(e.Ops)
	if !unique {
		return nil, false
	}
	v := earlier(q.overtaken(e, stays), q.neverEmpty(e, stays))
	return v, v == nil
}

// overdrawn finds an item that left more often than it had been put in.
func (q *queue) overdrawn(e Evidence) *Violation {
	stock, lastOut := make([]int32, q.values.len()), filled(q.values.len(), none)
	lastIn, next := filled(q.values.len(), none), 0
	for _, i := range byReturn(e.Ops) {
		o := e.Ops[i]
		for ; next < len(e.Ops) && e.Ops[next].Call < o.Ret; next++ {
			if in := e.Ops[next]; in.Kind == enqueue {
				stock[in.A], lastIn[in.A] = stock[in.A]+1, int32(next)
			}
		}
		switch {
		case o.Kind != dequeue:
		case stock[o.A] > 0:
			stock[o.A], lastOut[o.A] = stock[o.A]-1, i
		case lastOut[o.A] == none:
			return e.phantom(o, q.values.name(o.A), "enqueue", func(in search.Op) bool { return in.Kind == enqueue && in.A == o.A })
		default:
			twin := e.Ops[lastOut[o.A]]
			return violation(Duplicate, []search.Op{o, twin, e.Ops[lastIn[o.A]]}, "%s and %s, so %s left the queue more often than it had been put in.",
				e.Cite(twin), e.Cite(o), q.values.name(o.A))
		}
	}
	return nil
}

// stays returns the stay of every item that surely went in, in the order of
// in.Ret. Dequeues that timed out are given to the items that nobody saw leave,
// first to first, which is the kindest way to share them out.
func (q *queue) stays(ops []search.Op) (stays []stay, unique bool) {
	in, out := filled(q.values.len(), none), filled(q.values.len(), none)
	var unseen []search.Op
	for i, o := range ops {
		switch o.Kind {
		case enqueue:
			if in[o.A] != none {
				return nil, false
			}
			in[o.A] = int32(i)
		case dequeue:
			out[o.A] = int32(i)
		case dequeueUnseen:
			unseen = append(unseen, o)
		}
	}
	for item := range in {
		switch {
		case in[item] == none:
		case out[item] != none:
			stays = append(stays, stay{ops[in[item]], ops[out[item]]})
		case ops[in[item]].Certain():
			stays = append(stays, stay{ops[in[item]], search.Op{Call: search.Never, Ret: search.Never}})
		}
	}
	slices.SortStableFunc(stays, func(a, b stay) int { return cmp.Compare(a.in.Ret, b.in.Ret) })
	for i := range stays {
		if stays[i].out.Call == search.Never && len(unseen) > 0 {
			stays[i].out, unseen = unseen[0], unseen[1:]
		}
	}
	return stays, true
}

// longestStay returns a function that finds, of the stays that began before a
// position, the one that lasts longest.
func longestStay(stays []stay) func(before int32) (stay, bool) {
	longest := make([]int32, len(stays))
	for i := range stays {
		if longest[i] = int32(i); i > 0 && stays[longest[i-1]].out.Call >= stays[i].out.Call {
			longest[i] = longest[i-1]
		}
	}
	return func(before int32) (stay, bool) {
		n := sort.Search(len(stays), func(i int) bool { return stays[i].in.Ret > before })
		if n == 0 {
			return stay{}, false
		}
		return stays[longest[n-1]], true
	}
}

func (q *queue) overtaken(e Evidence, stays []stay) *Violation {
	longest := longestStay(stays)
	var slow, fast stay
	fast.out.Ret = search.Never
	for _, s := range stays {
		if ahead, ok := longest(s.in.Call); ok && s.out.Ret < min(ahead.out.Call, fast.out.Ret) {
			slow, fast = ahead, s
		}
	}
	if fast.out.Ret == search.Never {
		return nil
	}
	return violation(Reordered, append(fast.ops(), slow.ops()...), "%s while %s was still ahead of it. First %s, and only then %s. %s",
		e.Cite(fast.out), q.values.name(slow.in.A), e.Cite(slow.in), e.Cite(fast.in), q.exit(e, slow))
}

func (q *queue) neverEmpty(e Evidence, stays []stay) *Violation {
	longest := longestStay(stays)
	// Every moment from the latest call below up to busyUntil has an item inside.
	busyUntil := int32(none)
	for _, o := range e.Ops {
		if o.Kind != findEmpty {
			continue
		}
		for busyUntil = max(busyUntil, o.Call); busyUntil < o.Ret; {
			s, ok := longest(busyUntil)
			if !ok || s.out.Call <= busyUntil {
				break
			}
			busyUntil = s.out.Call
		}
		if busyUntil < o.Ret {
			continue
		}
		v := violation(LostUpdate, []search.Op{o}, "%s, but at every moment of that dequeue it held an item.", e.Cite(o))
		for at := o.Call; at < o.Ret; {
			s, _ := longest(at)
			cited := e.Cite(s.in)
			v.Text += " " + strings.ToUpper(cited[:1]) + cited[1:] + ". " + q.exit(e, s)
			v.Ops, at = append(v.Ops, s.ops()...), s.out.Call
		}
		return v
	}
	return nil
}

func (q *queue) exit(e Evidence, s stay) string {
	switch item := q.values.name(s.in.A); {
	case s.out.Call == search.Never:
		return "Nobody dequeued " + item + ", and no dequeue that timed out is left to have taken it."
	case s.out.Kind == dequeueUnseen:
		return "Nobody dequeued " + item + ", and the first timed-out dequeue left to have taken it came later: " + e.Cite(s.out) + "."
	}
	return "Only later " + e.Cite(s.out) + "."
}

// Project keeps the items of the witness, since a queue treats all items alike.
// A dequeue that timed out may have taken any item that nobody saw leave, so if
// the witness has one of those then all of them stay.
func (q *queue) Project(ops, witness []search.Op) (search.Problem, bool) {
	wanted, left := make([]bool, q.values.len()), make([]bool, q.values.len())
	unseen := false
	for _, o := range ops {
		left[o.A] = left[o.A] || o.Kind == dequeue
		unseen = unseen || o.Kind == dequeueUnseen
	}
	lost := false
	for _, o := range witness {
		wanted[o.A] = true
		lost = lost || o.Kind == enqueue && !left[o.A]
	}
	_, unique := q.stays(ops)
	return search.Problem{Machine: q, Start: q.Start(), Ops: keep(ops, witness, func(o search.Op) bool {
		switch o.Kind {
		case dequeueUnseen:
			return lost || !unique
		case findEmpty:
			return false
		}
		return wanted[o.A] || unseen && lost && !left[o.A] && o.Certain()
	})}, true
}
