package systems_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	turtlecheck "github.com/adochaos/adochaos/internal/checker/turtle"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/turtle"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/workloads"
)

func turtleSystems() []string {
	return []string{"one-step-turtle", "lower-bound-turtle", "mixed-turtle", "bft-one-step-turtle", "bft-lower-bound-turtle"}
}

// playTurtles plays a script on each stack.
func playTurtles(t *testing.T, script string, check func(*testing.T, played)) {
	for _, name := range turtleSystems() {
		t.Run(name, func(t *testing.T) { check(t, playToValid(t, "system "+name+"\n"+script)) })
	}
}

func turtlePlan(t testing.TB, system string, options ...string) harness.Plan {
	t.Helper()
	plan := harness.Plan{Test: harness.Test{System: system, Backend: harness.Sim}}
	for _, option := range options {
		if err := plan.Set(harness.FieldSet, option); err != nil {
			t.Fatal(err)
		}
	}
	return plan
}

func TestOneTurtleDecidesManyCommands(t *testing.T) {
	// The first write begins turtle 1, and the other ten arrive while that is under way.
	script := "hold * * Input\nwrite 0 1 at n1\nwait 5ms\n"
	for i := range 10 {
		script += fmt.Sprintf("write 0 %d at n%d\n", i+2, 1+i%4)
	}
	playTurtles(t, script+"wait 5ms\npass\nrelease\nawait\nwait 5ms", func(t *testing.T, p played) {
		for _, e := range p.events(history.Output) {
			if e.Round != history.NewRound(1, 1) && e.Round != history.NewRound(2, 11) {
				t.Errorf("want one command from turtle 1 and ten from turtle 2, got %+v", e)
			}
		}
		if got := len(p.events(history.Apply)); got != 11*p.Summary.Nodes {
			t.Errorf("%d nodes applied %d commands", p.Summary.Nodes, got)
		}
	})
}

func TestATurtleDecidesWithItsLeaderDeadWhenProposalsAgree(t *testing.T) {
	playTurtles(t, "kill n1\nwrite 0 1 at n2\nawait\nwait 1s", func(t *testing.T, p played) {
		living := p.Summary.Nodes - 1
		outputs, timeouts := p.events(history.Output), p.events(history.Timeout)
		if len(outputs) != living || len(timeouts) != living || slices.ContainsFunc(outputs, func(e history.Event) bool { return e.Round != history.NewRound(1, 1) }) {
			t.Errorf("want all %d to give up on n1, and decide in its turtle all the same. Got %+v\nand %+v", living, timeouts, outputs)
		}
		if got := p.call(0); got.Type != history.OK {
			t.Errorf("the write ended as %v", got.Type)
		}
	})
}

func TestWithoutALeaderNobodyWaitsForOne(t *testing.T) {
	playTurtles(t, "set leader=false\nkill n1\nwrite 0 1 at n2\nawait", func(t *testing.T, p played) {
		if got := p.call(0); got.Type != history.OK || got.took > 10*time.Millisecond || len(p.events(history.Timeout)) > 0 {
			t.Errorf("the write ended as %v after %v, with the timeouts %+v", got.Type, got.took, p.events(history.Timeout))
		}
	})
}

func TestTheLeaderEndsContentionInItsOwnTurtle(t *testing.T) {
	for leader, want := range map[string]uint64{"true": 1, "false": 0} {
		p := playToValid(t, "system one-step-turtle\nnodes 4\nset leader="+leader+
			"\ndrop * * Forward\nwrite 0 1 at n1\nwrite 0 2 at n2\nwrite 0 3 at n3\nwrite 0 4 at n4\nawait")
		for _, e := range p.events(history.Output) {
			if e.Round.Part(0) == 1 && e.Round.Part(1) != want {
				t.Errorf("with leader=%s, want turtle 1 to decide %d commands, got %+v", leader, want, e)
			}
		}
		if p.call(3).Type != history.OK {
			t.Errorf("with leader=%s, the last write ended as %v", leader, p.call(3).Type)
		}
	}
}

func TestTheWaitForTheLeaderDoublesUntilATurtleDecides(t *testing.T) {
	// The leaders of turtles 1, 2, 3, 8 and 9 are dead, and n4 proposes what the others lack.
	p := playToValid(t, `system lower-bound-turtle
		nodes 7
		set timeout=400ms
		kill n1,n2,n3
		drop * * Forward
		write 0 1 at n4
		write 0 2 at n5
		write 0 3 at n6
		write 0 4 at n7
		await
		pass
		`+strings.Repeat("write 0 5 at n4\nawait\n", 7))
	var (
		began time.Duration
		waits []time.Duration
		first = true
	)
	for _, e := range p.Events {
		switch {
		case e.Node != "n4":
		case e.Op == history.Output:
			began = e.Time
		case e.Op == history.Timeout:
			if !first {
				waits = append(waits, (e.Time - began).Round(50*time.Millisecond))
			}
			first = false
		}
	}
	// Turtle 1 waits 100ms and decides nothing. From turtle 2 on, all propose the same.
	if want := []time.Duration{200 * time.Millisecond, 100 * time.Millisecond}; len(waits) < 3 || !slices.Equal(waits[:2], want) || slices.Max(waits[1:]) != want[1] {
		t.Errorf("after turtle 1, n4 waited %v", waits)
	}
}

func TestMixedTurtlesTakeTurns(t *testing.T) {
	p := playToValid(t, "system mixed-turtle\n"+strings.Repeat("write 0 1 at n1\nawait\n", 6))
	var echoed []turtle.Number
	for _, d := range p.Messages {
		if m, ok := d.Message.(*turtle.Echo); ok && !slices.Contains(echoed, m.Turtle) {
			echoed = append(echoed, m.Turtle)
		}
	}
	if !slices.Equal(echoed, []turtle.Number{2, 4, 6}) {
		t.Errorf("the turtles with a second step were %v", echoed)
	}
}

func TestANoteLeavesOutTheDecidedPrefix(t *testing.T) {
	playTurtles(t, strings.Repeat("write 0 1 at n1\nawait\nwait 5ms\n", 20), func(t *testing.T, p played) {
		var last turtle.Number
		for _, d := range p.Messages {
			if n := turtle.AsNote(d.Message); n != nil {
				if last = n.Turtle; len(n.Chain.Tail) != 1 || n.Chain.Base.Length != uint64(n.Turtle-1) {
					t.Fatalf("in turtle %d a note leaves out %d commands and holds %d", n.Turtle, n.Chain.Base.Length, len(n.Chain.Tail))
				}
			}
		}
		if last != 20 {
			t.Errorf("the last turtle was %d", last)
		}
	})
}

func TestARestartedNodeGivesItsTurtleTheSameInput(t *testing.T) {
	script := "set leader=false\ndrop n1 *\ndrop * n1\nwrite 0 1 at n1\nuntil input n1\npower-loss n1\nstart n1\nwrite 0 2 at n1\nwait 10ms"
	playTurtles(t, script, func(t *testing.T, p played) {
		inputs := slices.DeleteFunc(p.events(history.Input), func(e history.Event) bool { return e.Node != "n1" })
		if len(inputs) != 2 || inputs[1].Round != inputs[0].Round || inputs[1].Value != inputs[0].Value {
			t.Errorf("n1 gave the inputs %+v", inputs)
		}
	})
}

func TestALaggingTurtleCatchesUp(t *testing.T) {
	for every, restored := range map[int]uint64{4: 12, 64: 0} {
		script := fmt.Sprintf("set snapshot-every=%d\npartition n4\n%sheal\nwait 200ms", every, strings.Repeat("write 0 1 at n1\nawait\n", 14))
		playTurtles(t, script, func(t *testing.T, p played) {
			if got := p.last(history.Commit); got.Node != "n4" || got.Round != history.NewRound(14) || p.last(history.Restore).Round != history.NewRound(restored) {
				t.Errorf("want n4 to get to 14 from a snapshot of %d, got %+v after %+v", restored, got, p.last(history.Restore))
			}
		})
	}
}

// If nodes ranked waiting commands by their numbers, n1 would put the abandoned write first
// for ever, while n2 has dropped it for one that ranks last.
func TestLeaderlessTurtlesAgreeAlthoughANodeHoldsAnAbandonedCommand(t *testing.T) {
	p := playToValid(t, `system lower-bound-turtle
		nodes 3
		set leader=false
		set batch=1
		kill n3
		partition n1
		write 0 1 at n1
		write 0 2 at n2
		await
		write 0 3 at n2
		wait 10ms
		heal
		await`)
	if got := p.call(2); got.Type != history.OK {
		t.Errorf("the first client's second write ended as %v", got.Type)
	}
}

func TestRelayWaitsForASlowNodeAndFlagsOneThatNeverLearns(t *testing.T) {
	for deafFor, want := range map[time.Duration]checker.Rule{5 * time.Second: "", time.Hour: turtlecheck.SMRRelay} {
		plan := turtlePlan(t, "lower-bound-turtle")
		plan.Schedule, plan.TimeLimit = nemesis.Schedule{}, settings.Duration(time.Second)
		var now func() time.Duration
		summary := run(t, &harness.Runner{}, compile(t, plan).Test(1), harness.RunOptions{
			Tap: func(_, to node.ID, _ wire.Message) bool { return to != 5 || now() > deafFor },
			Direct: func(stage harness.Stage) {
				now = stage.Task.Loop().Now
				stage.Clients.Begin(stage.Task.Loop(), workloads.Call{F: history.Write, Value: 1}, 1, true)
			},
		})
		if got := summary.Checks[checker.Turtle]; got.Rule != want || summary.Checks[checker.Progress].Verdict != checker.Valid || summary.Seconds < 5 {
			t.Errorf("deaf for %v, in a run of %.1f s: %s", deafFor, summary.Seconds, explain(summary))
		}
	}
}

func TestTooFewNodesForATurtleAreRefusedWithTheRule(t *testing.T) {
	for i, k := range []int{3, 2, 3, 5, 3} {
		plan := turtlePlan(t, turtleSystems()[i])
		plan.Nodes = k
		if _, err := plan.Compile(); err == nil || !strings.Contains(err.Error(), fmt.Sprintf("more than %df nodes for f faulty ones: so at least %d, not %d", k, k+1, k)) {
			t.Errorf("%s on %d nodes: %v", plan.System, k, err)
		}
		plan.Nodes++
		compile(t, plan)
	}
}
