package rounds

import (
	"slices"
	"testing"
)

// started returns a rig whose first round has been sent.
func started(t *testing.T, wait int, eager string) *rig {
	g := newRig(t, wait, eager)
	g.request(proposal)
	g.expect(`send 7 round 0 mru ""`)
	return g
}

func TestARoundEndsOnHearingAllAndTheNextWaitsForTheDisk(t *testing.T) {
	g := started(t, 0, "0")
	g.hear(2, &envelope{message: Message{Value: "x"}})
	g.hear(2, &envelope{message: Message{Value: "x"}})
	g.hear(9, &envelope{})
	g.expect()
	g.hear(3, &envelope{})
	g.expect("phase 1 heard {n1,n2,n3}")
	g.sync()
	g.expect("report vote 1", `send 7 round 1 mru "x"`)
}

func TestAMessageOfAnEarlierRoundIsLost(t *testing.T) {
	g := started(t, 0, "0")
	g.ticks(roundLength)
	g.expect("phase 1 heard {n1}", `send 7 round 1 mru ""`)
	g.hear(2, &envelope{round: 0, message: Message{Value: "x"}})
	g.ticks(roundLength)
	g.expect("phase 2 heard {n1}", `send 7 round 2 mru ""`)
}

func TestANodeThatMissedARoundGetsNoGraceUntilItIsHeard(t *testing.T) {
	g := started(t, 0, "0")
	g.hear(2, &envelope{round: 0})
	g.ticks(grace - 1)
	g.expect()
	g.ticks(1)
	g.expect("phase 1 heard {n1,n2}", `send 7 round 1 mru ""`)
	g.hear(2, &envelope{round: 1})
	g.sync()
	g.expect("phase 2 heard {n1,n2}", `send 7 round 2 mru ""`)
	g.hear(3, &envelope{round: 0})
	g.hear(2, &envelope{round: 2})
	g.expect()
}

func TestEagerPhasesEndAtTheFirstQuorum(t *testing.T) {
	g := started(t, 0, "1")
	g.hear(2, &envelope{round: 0})
	g.sync()
	g.hear(2, &envelope{round: 1})
	g.expect("phase 1 heard {n1,n2}", `send 7 round 1 mru ""`)
}

func TestALaggardSkipsRoundsAsIfItHeardNobody(t *testing.T) {
	g := started(t, 0, "0")
	g.hear(3, &envelope{round: 0, message: Message{Value: "x"}})
	g.hear(2, &envelope{round: 3})
	g.sync()
	g.expect("phase 1 heard {n1,n3}", "phase 2 heard {}", "phase 3 heard {}", "report vote 1", `send 7 round 3 mru "x"`)
}

func TestARoundThatMustWaitSendsAgainAndALaggardTakesOverAState(t *testing.T) {
	g := started(t, 2, "0")
	g.ticks(2 * roundLength)
	g.expect(`send 7 round 0 mru ""`, `send 7 round 0 mru ""`)
	g.hear(2, &envelope{round: 5})
	g.expect()
	g.hear(2, &envelope{round: 5, state: &State{Prop: proposal, MRU: Vote{5, "x"}}})
	g.sync()
	g.expect("report vote 5", `send 7 round 5 mru "x"`)
}

func TestAVoteThatAKillKeptOutOfTheTraceIsReportedBeforeItIsSent(t *testing.T) {
	g := started(t, 0, "1")
	g.hear(2, &envelope{round: 0, message: Message{Value: "x"}})
	g.expect("phase 1 heard {n1,n2}")
	g.boot()
	g.hear(2, &envelope{round: 2})
	g.expect("phase 2 heard {}")
	g.sync()
	g.expect("report vote 1", `send 7 round 2 mru "x"`)
}

func TestADecisionOutlivesARestartAndAnswersEveryone(t *testing.T) {
	g := started(t, 0, "1")
	g.hear(2, &envelope{message: Message{Vote: final}})
	g.expect("phase 1 heard {n1,n2}", "report commit 1", "answer 2")
	g.boot()
	g.request(proposal)
	g.hear(2, &envelope{round: 9})
	g.request("c1.2 write 7 1")
	g.expect("answer 2", "send 7 decided", "answer invalid")
}

func TestAnInstanceRestsWithoutClientsAndResumesAfterAnyDecision(t *testing.T) {
	g := newRig(t, 2, "1")
	g.request("c1.1 propose 8 1")
	if g.ticks(patience); g.timed || g.log[len(g.log)-1] != "abandon" {
		t.Fatalf("it still runs, after %q", g.log)
	}
	g.log = nil
	g.hear(2, &envelope{patience: 1, state: &State{}})
	g.sync()
	g.expect()
	g.hear(2, &envelope{message: Message{Vote: final}, state: &State{}})
	g.sync()
	g.expect(`send 7 round 0 mru ""`, "phase 1 heard {n1,n2}", "report commit 1", `send 8 round 0 mru ""`)
}

func TestTheLogGrowsWithKeysAndNotWithRounds(t *testing.T) {
	g := started(t, 0, "1")
	g.hear(2, &envelope{message: Message{Vote: final}})
	var sizes []int
	for range 1000 {
		g.request("c1.1 propose 8 1")
		g.ticks(roundLength)
		sizes = append(sizes, len(g.file))
	}
	if early, late := slices.Max(sizes[:200]), slices.Max(sizes[200:]); late > early+early/10 {
		t.Errorf("the log grew from %d to %d bytes", early, late)
	}
	g.log = nil
	g.boot()
	g.request(proposal)
	g.request("c1.1 propose 8 1")
	g.expect("answer 2", `send 8 round 1000 mru ""`)
}
