package systems_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// playVertical plays steps once n1 leads and has committed call 0, a write of 1.
func playVertical(t *testing.T, steps string) played {
	t.Helper()
	return playToValid(t, "system vertical-paxos\nuntil commit n1\nwrite 0 1 at n1\nawait\n"+steps)
}

func TestVerticalPaxosReplacesAllAcceptorsInOneBallot(t *testing.T) {
	p := playVertical(t, `nodes 3
		set snapshot-every=2
		fault reconfigure n4,n5,n6 aim=leader
		until commit n4
		kill n1,n2,n3
		read 0 at n4
		await
		write 0 2 at n4
		await`)
	appointed := p.events(history.Appoint)
	if len(appointed) != 2 || node.ParseSet(appointed[1].Config.Voters) != node.SetOf(4, 5, 6) {
		t.Fatalf("got the appointments %+v, want one of n4, n5 and n6 after the first", appointed)
	}
	// The old acceptors are the master too, and a settled ballot needs neither.
	p.wantRead(t, 1, 1)
	if c := p.call(2); c.Type != history.OK {
		t.Errorf("a write to the new acceptors ended as %v", c.Type)
	}
}

func TestVerticalPaxosChangesItsQuorumSizes(t *testing.T) {
	p := playVertical(t, `set write-quorum=rotating
		fault reconfigure transfer n2 aim=leader
		until commit n2
		fault reconfigure transfer n3 aim=leader
		until commit n3
		fault reconfigure transfer n4 aim=leader
		until commit n4
		kill n1,n2,n3,n5
		write 0 2 at n4
		await`)
	var sizes []int
	for _, e := range p.events(history.Activate) {
		sizes = append(sizes, len(e.Voters))
	}
	if !slices.Equal(sizes, []int{4, 3, 2, 1}) || p.call(1).Type != history.OK {
		t.Errorf("got write quorums of %v, and a write at the last leader alone ended as %v", sizes, p.call(1).Type)
	}
}

// Section 4.5.3 of "The Atomic Distributed Object Model" counts promises by the sizes
// of the new ballot, which would let n2 go ahead alone here, and lose the write.
func TestVerticalPaxosAsksAReadQuorumOfTheOldBallot(t *testing.T) {
	const lone = `nodes 3
		set write-quorum=rotating
		fault reconfigure transfer n3 aim=leader
		until commit n3
		drop n3 * update,joined
		write 0 2 at n3
		await
		fault reconfigure transfer n2 aim=leader
		wait 2s
		`
	p := playVertical(t, lone)
	appointed := p.events(history.Appoint)
	if len(appointed) != 3 || appointed[1].Config.Quorum != 1 || appointed[2].Config.Promises != 1 || p.call(1).Type != history.OK {
		t.Fatalf("got the appointments %+v, want a write quorum of 1 and then a read quorum of 1", appointed)
	}
	if e := p.last(history.Elect); e.Node != "n3" {
		t.Errorf("%s was elected by %v, without the one node that holds the write", e.Node, e.Voters)
	}
	playVertical(t, lone+"pass\nuntil commit n2\nread 0 at n2\nawait").wantRead(t, 2, 2)
}

func TestVerticalPaxosCommitsNothingBeforeTheActivation(t *testing.T) {
	const stranded = `fault reconfigure transfer n4 aim=leader
		until elect n4
		drop n4 * pulse
		write 0 2 at n4
		read 0 at n4
		wait 200ms
		`
	p := playVertical(t, stranded)
	if vote, commit := p.last(history.Vote), p.last(history.Commit); commit.Node != "n1" || vote.Round.Part(0) <= commit.Round.Part(0) {
		t.Errorf("the last vote is %+v and the last commit %+v, want votes and no commit in the ballot of n4", vote, commit)
	}
	p = playVertical(t, stranded+"pass\nawait")
	for _, c := range []finishedCall{p.call(1), p.call(2)} {
		if c.Type != history.OK || c.Time < p.last(history.Activate).Time {
			t.Errorf("%s ended as %v at %v, want it served after the activation", c.F, c.Type, c.Time)
		}
	}
}

func TestVerticalPaxosPassesOverABallotThatWasNeverActivated(t *testing.T) {
	p := playVertical(t, `fault reconfigure transfer n4 aim=leader
		until elect n4
		hold n4 * pulse
		until appoint n1
		release
		until commit n1`)
	appointed := p.events(history.Appoint)
	if appointed[1].For != "n4" || appointed[2].Parent != appointed[0].Round {
		t.Errorf("got the appointments %+v, want the third to succeed the first", appointed)
	}
	if slices.ContainsFunc(p.events(history.Activate), func(e history.Event) bool { return e.Round.Prefix(1) == appointed[1].Round }) {
		t.Error("the ballot of n4 was activated after the next had been appointed")
	}
}

func TestVerticalPaxosKeepsABallotThatCannotBeSucceeded(t *testing.T) {
	// A read quorum is all five, so the master cannot take n5 out, and need not.
	p := playVertical(t, "set write-quorum=one\nkill n5\nwait 3s\nwrite 0 2 at n1\nawait")
	if n := len(p.events(history.Appoint)); n != 1 || p.call(1).Type != history.OK {
		t.Errorf("got %d appointments, and the write ended as %v", n, p.call(1).Type)
	}
}

func TestVerticalPaxosGivesARestartedLeaderANewBallot(t *testing.T) {
	p := playVertical(t, "fault reconfigure transfer n4 aim=leader\nuntil commit n4\npower-loss n4\nstart n4\nuntil commit n4")
	if e := p.events(history.Elect); len(e) != 3 || e[2].Node != "n4" || e[2].Round == e[1].Round {
		t.Errorf("got the elections %+v, want two of n4", e)
	}
}

func TestVerticalPaxosDeposedLeaderServesNoRead(t *testing.T) {
	p := playVertical(t, "partition n1\nuntil commit n2\nwrite 0 2 at n2\nawait\nread 0 at n1\nawait")
	if write, read := p.call(1), p.call(2); write.Type != history.OK || read.Type != history.Fail {
		t.Errorf("the write ended as %v, and the read at the old leader as %v %v", write.Type, read.Type, read.Value)
	}
}

func TestAMasterNeedsItsNodes(t *testing.T) {
	for _, system := range []string{"vertical-paxos", "chain-replication"} {
		_, err := harness.Plan{Test: harness.Test{System: system, Nodes: 2}}.Compile()
		if err == nil || !strings.Contains(err.Error(), "masters=3 needs at least 3") {
			t.Errorf("%s on two nodes: got %v", system, err)
		}
	}
}
