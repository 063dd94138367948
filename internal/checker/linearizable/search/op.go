// Package search decides whether the operations on one object are linearizable,
// for any sequential Machine.
//
// It walks the history and puts off every choice until an operation is about to
// return, as in Lowe's "Testing for linearizability". A point of the search is
// then a position, a state and a bit for each operation in flight, so its size
// follows the concurrency and not the length. Traits tell it which orders need
// no trying. Operations that timed out never return; they wait in a pool, in
// which equal ones are counted and not told apart.
package search

import "math"

// State is a Machine's state. Equal numbers are equal states.
type State int64

const (
	// Any is the state before a window of a history. A Machine lets every
	// operation succeed in it, and leaves it as operations reveal the state.
	Any State = math.MinInt64 + iota
	// Dead stands for states in which only Total operations are legal, and from
	// which only a Blind one leads away. A Machine need not use it.
	Dead
)

// Never is the return of an operation that may take effect at any later time.
const Never int32 = math.MaxInt32

// Traits are facts about an operation that hold in every state.
type Traits uint8

const (
	// Observer never changes a known state.
	Observer Traits = 1 << iota
	// Total is legal in every state.
	Total
	// Blind leads to the same state from all states. It is also Total.
	Blind
	// Commutes is Total, and may swap places with any operation but an Observer.
	Commutes
	// Optional need not take effect. Whatever returns Never is optional.
	Optional
)

// Action is what an operation did, in its Machine's terms.
type Action struct {
	Kind uint8
	A, B int32
}

// Op is an invocation together with its completion.
type Op struct {
	Action
	Traits Traits
	// Call and Ret are positions in the history. Call identifies the Op.
	Call, Ret int32
	// Stale, unless 0, is a position after which nothing could notice an Op that
	// returns Never.
	Stale int32
}

// Is reports whether o has any of the traits.
func (o *Op) Is(t Traits) bool { return o.Traits&t != 0 }

// Certain reports whether o surely took effect.
func (o *Op) Certain() bool { return o.Ret != Never && !o.Is(Optional) }

// Machine is the sequential specification of an object.
type Machine interface {
	// Step returns the state after a, and whether a is legal in s.
	Step(s State, a Action) (State, bool)
}

// Monotone is a Machine that can tell when it has gone too far.
type Monotone interface {
	// Passed reports that the observer is legal in no state that follows s.
	Passed(s State, observer Action) bool
}

// Problem is a history of one object. Ops are in the order of their calls, and
// no Observer among them is uncertain.
type Problem struct {
	Machine Machine
	Start   State
	Ops     []Op
}

// Window returns the part of p between two positions, inclusive. It assumes
// nothing about the rest, so if it is not linearizable then neither is p.
func (p Problem) Window(from, to int32) Problem {
	w := Problem{Machine: p.Machine, Start: Any}
	if len(p.Ops) == 0 || from <= p.Ops[0].Call {
		w.Start = p.Start
	}
	for _, o := range p.Ops {
		if o.Call > to {
			break
		}
		if o.Ret < from || o.Is(Observer) && (o.Call < from || o.Ret > to) {
			continue
		}
		if o.Ret > to {
			o.Ret = Never
		} else if o.Call < from {
			o.Traits |= Optional
		}
		w.Ops = append(w.Ops, o)
	}
	return w
}

// Outcome is how a search ended.
type Outcome uint8

// The outcomes. A search that is Undecided ran out of steps or was stopped.
const (
	Undecided Outcome = iota
	Linearizable
	Refuted
)

// Stop is asked every thousand steps or so whether to give up.
type Stop func() bool
