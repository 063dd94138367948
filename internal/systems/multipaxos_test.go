package systems_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/harness/scenario"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// playLog plays steps on five nodes of which n1 leads, and expects a valid run.
func playLog(t *testing.T, system, steps string) *scenario.Outcome {
	t.Helper()
	return playPaxos(t, "system "+system+"\ndrop n2,n3,n4,n5 * prepare\nuntil elect n1\nwait 60ms\npass\n"+steps)
}

func eventsOf(o *scenario.Outcome, op history.EventOp) []history.Event {
	return slices.DeleteFunc(slices.Clone(o.Events), func(e history.Event) bool { return e.Op != op })
}

// logAt returns the values that a node applied, without the commands' identities.
func logAt(o *scenario.Outcome, id node.ID) string {
	var values []string
	for _, e := range eventsOf(o, history.Apply) {
		if e.Node == id.Name() {
			values = append(values, e.Value[strings.Index(e.Value, " ")+1:])
		}
	}
	return strings.Join(values, ", ")
}

func TestMultiPaxosRunsTheFirstPhaseOnceForManySlotsInFlight(t *testing.T) {
	for window, want := range map[int]int{1: 1, 2: 2, 64: 4} {
		o := playLog(t, "multi-paxos", fmt.Sprintf("set window=%d\nwrite 0 1 at n1\nwrite 1 2 at n1\nwrite 2 3 at n1\nwrite 3 4 at n1\nawait\nwait 5s", window))
		inFlight, most := 0, 0
		for _, e := range o.Events {
			inFlight += map[history.EventOp]int{history.Add: 1, history.Commit: -1}[e.Op]
			most = max(most, inFlight)
		}
		if elections := len(eventsOf(o, history.Elect)); most != want || elections != 1 || len(eventsOf(o, history.Commit)) != 4 {
			t.Errorf("window %d: %d slots in flight, want %d; %d elections; the log is %s", window, most, want, elections, logAt(o, 1))
		}
	}
}

func TestMultiPaxosFillsAGapWithANoOp(t *testing.T) {
	o := playLog(t, "multi-paxos", `drop n1 * accept
		write 0 1 at n1
		wait 5ms
		pass
		write 0 2 at n1
		until commit n1 tree=2
		kill n1
		until apply n3 tree=2`)
	if got := logAt(o, 3); got != "noop, write 0 2" {
		t.Errorf("the log is %s", got)
	}
}

func TestMultiPaxosSendsASnapshotToANodeFarBehind(t *testing.T) {
	writes := strings.Repeat("read 1 at n1\n", 7)
	o := playLog(t, "multi-paxos", "set snapshot-every=2\nkill n5\nwrite 0 7 at n1\nawait\n"+writes+`await
		start n5
		until restore n5 tree=8
		kill n1
		drop n2,n3,n4 * prepare
		until elect n5
		read 0 at n5
		await`)
	if got := logAt(o, 5); got != "read 0" || !strings.HasSuffix(answers(o, 9), "ok [0 7]") {
		t.Errorf("n5 applied %s, and the answers were %s", got, answers(o, 9))
	}
}

// n5 misses one decision and cannot ask for it, while it goes on hearing the rest.
func TestMultiPaxosHoardsNoSlotsBehindAGap(t *testing.T) {
	const writes = 1500
	steps := "drop n5 *\ndrop n1 n5 news\nwrite 0 1 via n1\nawait\nwait 5ms\npass n1 n5\n" +
		strings.Repeat("write 1 2 via n1\nawait\n", writes) + "pass\nuntil restore n5\nkill n2,n3\nwait 1s\nread 0 via n1\nawait"
	for _, system := range []string{"multi-paxos", "fast-paxos"} {
		o, held := playLog(t, system, steps), 0
		for _, e := range o.Events {
			if e.Node == "n5" && e.Op == history.Restore && e.Tree != "" {
				break
			}
			if e.Node == "n5" && e.Op == history.Vote {
				held++
			}
		}
		if held > 1100 || !strings.HasSuffix(answers(o, writes+2), "ok [0 1]") {
			t.Errorf("%s: n5 held %d votes, or was of no use afterwards", system, held)
		}
	}
}

func TestFlexiblePaxosCommitsWithOnlyQ2Nodes(t *testing.T) {
	const steps = "kill n3,n4,n5\nwait 2s\nwrite 0 1 at n1\nawait"
	for system, want := range map[string]string{"flexible-paxos\nset q1=4\nset q2=2": "ok [0 1]", "multi-paxos": "fail [0 1]"} {
		if got := answers(playLog(t, system, steps), 1); got != want {
			t.Errorf("%s on two of five nodes: got %s, want %s", system, got, want)
		}
	}
}

func TestFlexiblePaxosNeedsQ1NodesForANewLeader(t *testing.T) {
	o := playLog(t, "flexible-paxos", "set q2=2\nkill n1,n2\nwait 5s\nstart n2\nuntil elect *")
	if elects := eventsOf(o, history.Elect); len(elects) != 2 || len(elects[1].Voters) != 4 || elects[1].Time < 5*time.Second {
		t.Errorf("the elections were %+v", elects)
	}
}

func TestFlexiblePaxosBelowQ1LosesItsLeaderToOneTimeout(t *testing.T) {
	o := playLog(t, "flexible-paxos", "set q2=2\nkill n4,n5\npartition n3\nuntil timeout n3\nheal\nwait 2s\nwrite 0 1 via n1\nawait")
	if got := answers(o, 1); got != "fail [0 1]" {
		t.Errorf("got %s with three nodes up, where an election takes four", got)
	}
}

func TestCheapPaxosLeavesItsSparesIdleUntilAFailure(t *testing.T) {
	const calm = "system cheap-paxos\nuntil elect *\nwrite 0 1 via n4\nread 0 via n5\nawait\nwait 5s\n"
	o, spares := playPaxos(t, calm), node.SetOf(4, 5)
	for _, e := range o.Events {
		if spares.Has(node.ParseID(e.Node)) && e.Op != history.Configure && e.Op != history.Restore {
			t.Errorf("a spare reported %+v", e)
		}
	}
	for _, d := range o.Messages {
		if kind := fmt.Sprintf("%T", d.Message); spares.Has(d.To) && kind != "*multi.heartbeat" {
			t.Errorf("a spare was sent %s", kind)
		}
	}
	if got := logAt(o, 3); got != "write 0 1, read 0" {
		t.Errorf("an active node applied %s", got)
	}

	for active := range node.First(3).All() {
		o := playPaxos(t, calm+fmt.Sprintf("kill %v\nuntil elect *\nread 0 via n4\nawait\nwait 1s", active))
		var voters node.Set
		for _, e := range eventsOf(o, history.Vote) {
			if e.Tree == "3" {
				voters = voters.With(node.ParseID(e.Node))
			}
		}
		if voters.Len() != 3 || (voters&spares).Len() != 1 || !strings.HasSuffix(answers(o, 3), "ok [0 1]") {
			t.Errorf("without %v the voters were %v, and the answers %s", active, voters, answers(o, 3))
		}
	}
}

func TestStoppablePaxosHandsItsFinalStateToNewNodes(t *testing.T) {
	o := playLog(t, "stoppable-paxos", `write 0 7 at n1
		await
		fault reconfigure n6,n7,n8 aim=leader
		until commit n6,n7,n8
		kill n1,n2,n3,n4,n5
		read 0 via n6
		await`)
	if got := answers(o, 2); got != "ok [0 7], ok [0 7]" || logAt(o, 1) != "write 0 7, config" {
		t.Errorf("the answers were %s, and n1 applied %s", got, logAt(o, 1))
	}
}

func TestStoppablePaxosOffersTheFinalStateAgainAfterARestart(t *testing.T) {
	o := playLog(t, "stoppable-paxos", `write 0 7 at n1
		await
		drop * n6,n7,n8
		fault reconfigure n6,n7,n8 aim=leader
		wait 2s
		kill n1,n2,n3,n4,n5
		pass
		start n4
		until elect n6,n7,n8
		read 0 via n6
		await`)
	if got := answers(o, 2); got != "ok [0 7], ok [0 7]" {
		t.Errorf("the answers were %s", got)
	}
}

// A stop that a later leader never saw must not undo what that leader decided after it.
func TestStoppablePaxosVoidsAStopBelowALaterBallotsVote(t *testing.T) {
	o := playLog(t, "stoppable-paxos", `partition n1
		fault reconfigure n6,n7,n8 aim=leader
		until vote n1 value=config
		kill n1
		drop n3,n4,n5 * prepare
		until elect n2
		drop n2 * accept
		write 0 1 at n2
		wait 5ms
		pass n2 * accept
		write 0 2 at n2
		until commit n2 tree=2
		kill n2,n5
		heal
		start n1
		until apply n3 tree=2`)
	if got := logAt(o, 3); got != "noop, write 0 2" {
		t.Errorf("the log is %s", got)
	}
}

// A vote that an earlier leader left behind must not be taken up after a stop.
func TestStoppablePaxosProposesNothingAfterAStopThatItFinds(t *testing.T) {
	o := playLog(t, "stoppable-paxos", `partition n1
		write 0 1 at n1
		write 0 2 at n1
		until vote n1 tree=2
		kill n1
		drop n3,n4,n5 * prepare
		until elect n2
		drop * n2 voted
		fault reconfigure n3,n4,n6 aim=leader
		until vote n3 value=config
		kill n2,n5
		heal
		start n1
		until apply n1 value=config`)
	adds := eventsOf(o, history.Add)
	if last := adds[len(adds)-1]; last.Node != "n1" || last.Tree != "1" || last.Value != history.ConfigValue {
		t.Errorf("the last proposal was %+v", last)
	}
}

func TestFastPaxosSavesOneMessageDelay(t *testing.T) {
	const delay, sync = 500 * time.Microsecond, time.Millisecond
	for system, delays := range map[string]time.Duration{"multi-paxos": 4, "fast-paxos": 3} {
		o := playLog(t, system, "write 0 1 via n1\nawait")
		if took := o.Ops[1].Time - o.Ops[0].Time; o.Ops[1].Type != history.OK || took != delays*delay+sync {
			t.Errorf("%s took %v, want %d message delays and a sync", system, took, delays)
		}
	}
}

func TestFastPaxosRecoversFromACollisionWithoutAnElection(t *testing.T) {
	// Four nodes are a fast quorum only if all agree. The command that reaches n1 alone
	// loses slot 1, and is offered another.
	o := playLog(t, "fast-paxos", "kill n5\nwait 1s\nwrite 0 1 at n1\nwrite 2 3 via n1\nawait")
	commits := eventsOf(o, history.Commit)
	i := slices.IndexFunc(commits, func(e history.Event) bool { return e.Tree == "1" })
	if e := commits[i]; e.Fast || e.Round != history.NewRound(1, 1) || !strings.HasSuffix(e.Value, "write 2 3") {
		t.Errorf("slot 1 was decided by %+v, want the commonest value in the recovery round", e)
	}
	if got := answers(o, 2); got != "ok [2 3], ok [0 1]" || len(eventsOf(o, history.Elect)) != 1 {
		t.Errorf("the answers were %s, after the elections %+v", got, eventsOf(o, history.Elect))
	}
}

func TestFastPaxosGoesOnWithoutAFastQuorum(t *testing.T) {
	o := playLog(t, "fast-paxos", "kill n4,n5\nwait 1s\nwrite 0 1 via n1\nawait")
	if commits := eventsOf(o, history.Commit); answers(o, 1) != "ok [0 1]" || len(commits) != 1 || commits[0].Fast {
		t.Errorf("got %s by %+v", answers(o, 1), commits)
	}
}

// Appendix E.3 of the QTree paper can be read as leaving fast votes out of a new round.
func TestFastPaxosFindsAFastDecisionAmongThePromises(t *testing.T) {
	o := playLog(t, "fast-paxos", `drop n1 * news
		write 0 9 at n5
		wait 5ms
		write 0 1 via n1
		until commit n1 tree=1
		kill n1,n2
		drop n3,n4 * prepare
		until apply n5 tree=1`)
	if first := eventsOf(o, history.Commit)[0]; !first.Fast || !strings.HasPrefix(logAt(o, 5), "write 0 1") {
		t.Errorf("after %+v, n5 applied %s", first, logAt(o, 5))
	}
}
