package systems_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/harness/scenario"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// playRaft plays steps on three nodes of which n1 leads, and expects a valid run.
func playRaft(t *testing.T, steps string) *scenario.Outcome {
	t.Helper()
	outcome := play(t, parse(t, "system raft\nnodes 3\ndrop n2,n3 * voteRequest\nuntil commit n1\nwait 60ms\npass\n"+steps))
	if outcome.Summary.Verdict != checker.Valid {
		t.Fatal(explain(outcome.Summary))
	}
	return outcome
}

func TestRaftPreVoteKeepsALostNodeFromDeposingTheLeader(t *testing.T) {
	counters := playRaft(t, "partition n3\nwait 5s\nheal\nwait 5s").Summary.Counters
	if counters["elections"] != 1 || counters["timeouts"] < 5 {
		t.Errorf("got %v", counters)
	}
}

func TestRaftSendsASnapshotToANodeFarBehind(t *testing.T) {
	outcome := playRaft(t, `set snapshot-every=2
		kill n3
		write 0 1 at n1
		write 0 2 at n1
		write 0 3 at n1
		await
		start n3
		until restore n3 round=[1,4]`)
	if !slices.ContainsFunc(outcome.Messages, func(d scenario.Delivery) bool { return fmt.Sprintf("%T", d.Message) == "*raft.snapshotRequest" }) {
		t.Error("no snapshot was sent")
	}
}

func TestRaftReadsAddNothingToTheLog(t *testing.T) {
	// The two commits are the leader's no-op and the run's closing write.
	if s := playRaft(t, "read 0 at n1\nread 1 at n1\nawait").Summary; s.Counters["commits"] != 2 || s.Ops.Fail > 0 {
		t.Errorf("got %v and %+v", s.Counters, s.Ops)
	}
}

func TestRaftHandsOverWithoutATimeout(t *testing.T) {
	events := playRaft(t, "fault reconfigure transfer n3 aim=leader\nuntil commit n3").Events
	first := slices.IndexFunc(events, func(e history.Event) bool { return e.Op == history.Elect })
	if slices.ContainsFunc(events[first:], func(e history.Event) bool { return e.Op == history.Timeout }) {
		t.Error("a node timed out")
	}
}

func TestRaftMovesToNewNodesThroughLearners(t *testing.T) {
	for _, scheme := range []string{"single", "joint", "dynamic-quorum"} {
		outcome := playRaft(t, "set reconfig="+scheme+`
			write 0 7 at n1
			await
			fault reconfigure n4,n5,n6 aim=leader
			wait 3s
			kill n1,n2,n3
			read 0 via n4
			await`)
		first := slices.IndexFunc(outcome.Events, func(e history.Event) bool { return e.Op == history.Add && e.Config != nil })
		if learners := node.ParseSet(outcome.Events[first].Config.Learners); learners != node.SetOf(4, 5, 6) {
			t.Errorf("%s: the first change has the learners %v", scheme, learners)
		}
		if read := outcome.Ops[3]; read.Type != history.OK || read.Value.String() != "[0 7]" {
			t.Errorf("%s: the new nodes alone gave %+v", scheme, read)
		}
	}
}

func TestRaftStopsOnADamagedDiskWhichIsNoCrash(t *testing.T) {
	s := playRaft(t, "fault disk flip-bit n2\nwait 1s\nlift disk\nkill n3\nwrite 0 1 via n1\nuntil apply n2 value=write").Summary
	if got := s.Checks[checker.Crash].Summary; got != "no node died; deliberate stops on a failing disk: 1" {
		t.Errorf("got %q", got)
	}
}

func TestReconfigureKeepsBetweenThreeAndSevenVoters(t *testing.T) {
	plan := harness.Plan{Test: harness.Test{Backend: harness.Sim, Nemeses: []nemesis.Name{nemesis.Reconfigure}, Rate: 10}}
	if err := plan.Set(harness.FieldSet, "reconfig=joint"); err != nil {
		t.Fatal(err)
	}
	sizes := map[int]bool{}
	for seed := range uint64(10) {
		run(t, &harness.Runner{}, compile(t, plan).Test(seed), harness.RunOptions{Event: func(e *history.Event) {
			if e.Config != nil {
				sizes[len(e.Config.Voters)] = true
			}
		}})
	}
	if len(sizes) != 5 || !sizes[3] || !sizes[7] {
		t.Errorf("the sizes were %v", sizes)
	}
}
