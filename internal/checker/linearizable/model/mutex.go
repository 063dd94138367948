package model

import (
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
