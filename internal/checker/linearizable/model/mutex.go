package model

import (
	"slices"
	"strconv"

	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
	"github.com/adochaos/adochaos/internal/history"
)

// A mutex's states. An Action needs the state A and leaves B.
const (
	free = iota
	held
)

// mutex is a lock that anyone may release, like Knossos's.
type mutex struct{}

func newMutex(history.Value) Object { return mutex{} }

func (mutex) Start() search.State { return free }

func (mutex) Parse(c Call) (search.Action, search.Traits, error) {
	if c.F == "acquire" {
		return search.Action{A: free, B: held}, 0, nil
	}
	return search.Action{A: held, B: free}, 0, nil
}

func (mutex) Step(s search.State, a search.Action) (search.State, bool) {
	return search.State(a.B), s == search.State(a.A) || s == search.Any
}

func (mutex) Describe(a search.Action, sure bool) string {
	if a.B == held {
		return tense(sure, "acquired", "acquire") + " the lock"
	}
	return tense(sure, "released", "release") + " the lock"
}

func (mutex) DescribeState(s search.State) string {
	if s == held {
		return "held"
	}
	return "free"
}

// Explain counts. Acquires and releases take turns, so a stretch of the history
// cannot hold two more of one than there could have been of the other. After many
// timeouts the shortest such stretch is too long to list.
func (mutex) Explain(e Evidence, end int32) *Violation {
	// By the state that they leave: the operations that lie within the stretch, and
	// the number that may have taken effect in it.
	var sure [2][]search.Op
	var possible [2]int
	for _, o := range e.Ops {
		if o.Call < end && o.Ret > end {
			possible[o.B]++
		}
	}
	returned := slices.DeleteFunc(byReturn(e.Ops), func(i int32) bool { return e.Ops[i].Ret > end })
	for _, o := range slices.Backward(e.Ops) {
		if o.Ret > end {
			continue
		}
		for ; len(returned) > 0 && e.Ops[returned[len(returned)-1]].Ret > o.Call; returned = returned[:len(returned)-1] {
			possible[e.Ops[returned[len(returned)-1]].B]++
		}
		if sure[o.B] = append(sure[o.B], o); len(sure[o.B]) > possible[o.A]+1 {
			return surplus(e, sure[o.B], possible[o.A], "")
		}
	}
	if len(sure[free]) > possible[held] {
		return surplus(e, sure[free], possible[held], " It is free at the start.")
	}
	return nil
}

// surplus explains operations of one kind, the last called first, that too few of
// the other kind could come between.
func surplus(e Evidence, ops []search.Op, others int, remark string) *Violation {
	first := ops[len(ops)-1]
	last := slices.MaxFunc(ops, func(a, b search.Op) int { return int(a.Ret - b.Ret) })
	rule, did, other := Duplicate, "acquired", "release"
	if last.B == free {
		rule, did, other = NoLegalOrder, "released", "acquire"
	}
	switch {
	case len(ops) == 1:
		return violation(rule, ops, "%s, but nobody had tried to acquire it by then.", e.Cite(last))
	case len(ops) == 2 && others == 0:
		return violation(rule, ops, "%s and %s, but no %s can lie between them.", e.Cite(first), e.Cite(ops[0]), other)
	}
	return violation(rule, []search.Op{last, first},
		"%s, which is once too often. Counting from when %s, it was %s %s times, but the %ss that can have come between, timeouts included, number only %s.%s",
		e.Cite(last), e.Cite(first), did, strconv.Itoa(len(ops)), other, strconv.Itoa(others), remark)
}
