package systems_test

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness/scenario"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// played is a script that came out valid, with ways to look at what happened in it.
type played struct{ *scenario.Outcome }

func playToValid(t *testing.T, script string) played {
	t.Helper()
	outcome := play(t, parse(t, script))
	if outcome.Summary.Verdict != checker.Valid {
		t.Fatal(explain(outcome.Summary))
	}
	return played{outcome}
}

// events returns those of one kind, without the master's own rounds.
func (p played) events(op history.EventOp) []history.Event {
	return slices.DeleteFunc(slices.Clone(p.Events), func(e history.Event) bool { return e.Op != op || e.Tree == history.MasterTree })
}

// last returns the last of events, or the zero Event.
func (p played) last(op history.EventOp) history.Event {
	all := append([]history.Event{{}}, p.events(op)...)
	return all[len(all)-1]
}

// links counts the messages of one type by sender and receiver.
func (p played) links(name string) map[[2]node.ID]int {
	links := map[[2]node.ID]int{}
	for _, d := range p.Messages {
		if reflect.TypeOf(d.Message).Elem().Name() == name {
			links[[2]node.ID{d.From, d.To}]++
		}
	}
	return links
}

// finishedCall is a completion, with the time since its invocation.
type finishedCall struct {
	history.Op
	took time.Duration
}

// call returns the end of the script's call number i, which counts from 0.
func (p played) call(i int) finishedCall {
	invocations := slices.DeleteFunc(slices.Clone(p.Ops), func(op history.Op) bool { return op.Type != history.Invoke })
	begun := invocations[i]
	end := p.Ops[slices.IndexFunc(p.Ops, func(op history.Op) bool { return op.Index > begun.Index && op.Process == begun.Process })]
	return finishedCall{end, end.Time - begun.Time}
}

// wantRead fails unless call number i read the value from key 0.
func (p played) wantRead(t *testing.T, i int, value int64) {
	t.Helper()
	if got, want := p.call(i), history.List(history.Int(0), history.Int(value)); got.Type != history.OK || got.Value.String() != want.String() {
		t.Errorf("call %d ended as %v %v, want a read of %v", i, got.Type, got.Value, want)
	}
}
