package docker_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

func (r *rig) expectFate(want clusters.Fate) clusters.Answer {
	r.t.Helper()
	answer, ok := r.receive(patience)
	if !ok || answer.Fate != want {
		r.t.Fatalf("got the answer %+v (in time: %v), want the fate %d", answer, ok, want)
	}
	return answer
}

func TestKillAndPause(t *testing.T) {
	t.Parallel()
	r, n1 := puppets(t, 1), node.SetOf(1)

	t.Run("a killed node refuses, and comes back with its data", func(t *testing.T) {
		r.in(t).expect(1, order{Verb: "append", Text: "old"}, "<nil>")
		r.expect(1, order{Verb: "replace", Text: "new"}, "<nil>")
		r.expect(1, order{Verb: "append", Text: "er"}, "<nil>")
		r.act(r.cluster.Kill, n1)
		r.act(r.cluster.Kill, n1)
		for _, to := range []node.ID{1, 2, 0, 200} {
			sent := &order{Verb: "append", Text: "never"}
			r.send(to, sent)
			if answer := r.expectFate(clusters.Undelivered); answer.Message != sent || answer.From != to {
				t.Errorf("the refusal %+v does not name what was sent to %v", answer, to)
			}
		}
		r.act(r.cluster.Start, n1)
		r.expect(1, order{Verb: "loaded"}, "newer")
	})
	t.Run("a paused node answers only when resumed", func(t *testing.T) {
		r.in(t).act(r.cluster.Pause, n1)
		r.act(r.cluster.Pause, n1)
		r.act(r.cluster.Start, n1)
		r.send(1, &order{Verb: "echo"})
		if answer, ok := r.receive(500 * time.Millisecond); ok {
			t.Fatalf("a paused node gave %+v", answer)
		}
		if state := r.inspect(r.container(1)).State; !state.Paused {
			t.Errorf("to the engine, the paused node is %s", state.Status)
		}
		r.act(r.cluster.Resume, n1)
		r.act(r.cluster.Resume, n1)
		r.expectFate(clusters.Replied)
	})
	t.Run("what a killed node may have read is not called undelivered", func(t *testing.T) {
		r.in(t).act(r.cluster.Pause, n1)
		r.send(1, &order{Verb: "alarm", N: uint64(time.Hour)})
		r.act(r.cluster.Kill, n1)
		r.expectFate(clusters.Broken)
		r.act(r.cluster.Start, n1)
		r.expect(1, order{Verb: "echo", Text: "awake"}, "awake")
	})
	t.Run("a long message passes, and one too long is refused", func(t *testing.T) {
		long := strings.Repeat("x", wire.MaxSize-100)
		r.in(t).expect(1, order{Verb: "echo", Text: long}, long)
		r.send(1, &order{Verb: "echo", Text: long + long})
		r.expectFate(clusters.Undelivered)
	})
	r.look(func() {
		if len(r.exits) > 0 {
			t.Errorf("a kill was taken for an exit: %v", r.exits)
		}
	})
}

func TestNoTraceLineIsLostOrDoubled(t *testing.T) {
	t.Parallel()
	r, n1 := puppets(t, 1), node.SetOf(1)
	var next uint64
	for boot := range 6 {
		r.act(r.cluster.Start, n1)
		r.send(1, &order{Verb: "chatter", N: next})
		acted := r.expectFate(clusters.Replied).Message.(*order).N
		if boot%3 == 1 {
			r.act(r.cluster.Pause, n1)
		}
		if boot == 5 {
			check(t, r.try(r.cluster.Stop))
		} else {
			r.act(r.cluster.Kill, n1)
		}
		r.look(func() { next = uint64(len(r.events)) })
		for answer, ok := r.receive(0); ok; answer, ok = r.receive(0) {
			if answer.Fate == clusters.Replied {
				acted = answer.Message.(*order).N
			}
		}
		if acted > next {
			t.Fatalf("the node acted on event %d, and the Observer has only %d", acted, next)
		}
	}
	r.look(func() {
		for i, e := range r.events {
			if n := uint64(i + 1); e.Round.Part(0) != n || e.Node != "n1" || len(e.Value) != int(n%7)*1000 {
				t.Errorf("event %d is round %v of %s, with %d bytes", n, e.Round, e.Node, len(e.Value))
				return
			}
		}
	})
}

func TestALostTraceLineVoidsTheRun(t *testing.T) {
	t.Parallel()
	n1 := node.SetOf(1)
	for name, goOn := range map[string]func(r *rig) error{
		"the node runs to the end": func(r *rig) error { return r.try(r.cluster.Stop) },
		"it is paused at the end": func(r *rig) error {
			r.act(r.cluster.Pause, n1)
			return r.try(r.cluster.Stop)
		},
		"it is started again": func(r *rig) error {
			r.act(r.cluster.Kill, n1)
			return r.try(func(t *loop.Task) error { return r.cluster.Start(t, n1) })
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := puppets(t, 1)
			r.expect(1, order{Verb: "flood", N: 2}, "")
			r.expect(1, order{Verb: "mumble"}, "<nil>")
			r.expectFailure(goOn(r), "n1", "lost 1 of 3")
		})
	}
}

func TestAMalformedEventCutsTheTrace(t *testing.T) {
	t.Parallel()
	r := puppets(t, 1)
	r.send(1, &order{Verb: "garble"})
	if err := r.takeTrouble(); !errors.Is(err, clusters.ErrTraceCut) {
		t.Errorf("got %v", err)
	}
}

func TestANodeThatIsStuckAtTheEndHasCrashed(t *testing.T) {
	t.Parallel()
	r := puppets(t, 1)
	r.send(1, &order{Verb: "spin"})
	r.awaitLog("spinning")
	check(t, r.try(r.cluster.Stop))
	r.look(func() {
		if got := r.exits[1]; !strings.HasPrefix(got.Reason, "endless loop") {
			t.Errorf("it ended with %+v", got)
		}
	})
}

func TestANodeThatEndsByItselfSaysWhy(t *testing.T) {
	t.Parallel()
	r := puppets(t, 5)
	r.expect(5, order{Verb: "append", Text: "poison"}, "<nil>")
	for i, verb := range []string{"spin", "panic", "fatal", "halt"} {
		r.send(node.ID(i+1), &order{Verb: verb})
	}
	r.restart(5)
	r.await("all five had exited", func() bool { return len(r.exits) == 5 })
	for id, want := range map[node.ID]clusters.Exit{
		1: {Reason: "endless loop: one step took over 5s"},
		2: {Reason: "panic: told to panic"},
		3: {Reason: "fatal error: sync: unlock of unlocked mutex"},
		4: {Halted: true, Reason: "told to halt"},
		5: {Halted: true, Reason: "the disk holds poison"},
	} {
		if got := r.exits[id]; got != want {
			t.Errorf("%v ended with %+v, want %+v", id, got, want)
		}
	}
	r.awaitLog("(*puppet).die")
	r.act(r.cluster.Pause, node.First(5))
	r.act(r.cluster.Start, node.SetOf(2))
	r.expect(2, order{Verb: "echo", Text: "back"}, "back")
	check(t, r.try(r.cluster.Stop))
}
