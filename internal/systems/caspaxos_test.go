package systems_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/history"
)

const threeCASPaxos = "system caspaxos\nnodes 3\n"

// On the steady network a phase takes two messages and a sync, and a client adds two messages.
const (
	onePhase  = 3 * time.Millisecond
	twoPhases = 5 * time.Millisecond
)

func TestCASPaxosLosesNoTimeToADeadNode(t *testing.T) {
	p := playToValid(t, threeCASPaxos+`write 0 1 at n1
		await
		kill n1
		cas 0 1 2 at n2
		await`)
	if c := p.call(1); c.Type != history.OK || c.took != twoPhases {
		t.Errorf("just after the last proposer died, a call ended as %v in %v, want %v", c.Type, c.took, twoPhases)
	}
}

func TestCASPaxosHasNoLogToCatchUpOn(t *testing.T) {
	var writes strings.Builder
	// Enough for the file to be rewritten, which the restart then reads.
	const n = 300
	for value := range n {
		fmt.Fprintf(&writes, "write 0 %d at n1\nawait\n", value+1)
	}
	p := playToValid(t, threeCASPaxos+"kill n3\n"+writes.String()+"power-loss n1,n2\nstart n1,n2,n3\nkill n1\nread 0 at n3\nawait")
	p.wantRead(t, n, n)
	received := 0
	for _, d := range p.Messages {
		if d.To == 3 {
			received++
		}
	}
	if received > 2 {
		t.Errorf("a node that missed %d writes needed %d messages to serve, want one for each phase", n, received)
	}
}

func TestCASPaxosKeepsItsBallotUntilARivalComes(t *testing.T) {
	for option, want := range map[string][4]time.Duration{
		"once":   {twoPhases, onePhase, twoPhases, twoPhases},
		"always": {twoPhases, twoPhases, twoPhases, twoPhases},
	} {
		p := playToValid(t, threeCASPaxos+"set prepare="+option+`
			write 0 1 at n1
			await
			write 0 2 at n1
			await
			write 0 3 at n2
			await
			read 0 at n1
			await`)
		for i := range want {
			if took := p.call(i).took; took != want[i] {
				t.Errorf("prepare=%s: call %d took %v, want %v", option, i, took, want[i])
			}
		}
		p.wantRead(t, 3, 3)
	}
}

func TestCASPaxosKeysDoNotWaitForEachOther(t *testing.T) {
	p := playToValid(t, threeCASPaxos+`drop n1 * accept
		write 0 1 at n1
		wait 10ms
		pass
		write 1 2 at n1
		await`)
	if stuck, free := p.call(0), p.call(1); free.took != twoPhases || stuck.Type != history.OK || stuck.Time < free.Time {
		t.Errorf("the key whose accepts were lost ended as %v at %v, and the other took %v, until %v", stuck.Type, stuck.Time, free.took, free.Time)
	}
}

func TestCASPaxosRunsARetriedCommandOnce(t *testing.T) {
	// The cas takes effect and its proposer never learns that. Run again, it would fail.
	p := playToValid(t, threeCASPaxos+`drop * n1 accepted
		cas 0 0 1 via n1
		until vote n2
		wait 1ms
		kill n1
		write 0 2 at n2
		await
		read 0 at n3
		await`)
	if retried := p.call(0); retried.Type != history.OK || retried.Time < p.call(1).Time {
		t.Errorf("the cas ended as %v at %v, want it to succeed after the write", retried.Type, retried.Time)
	}
	p.wantRead(t, 2, 2)
}

func TestCASPaxosProposesOnlyInABallotThatItHasStored(t *testing.T) {
	// Were n1 to propose on the others' promises, it would use the ballot again after the power loss.
	p := playToValid(t, threeCASPaxos+`fault disk slow-sync n1 by=1s
		write 0 1 at n1
		wait 50ms
		power-loss n1
		lift disk
		start n1
		write 0 2 at n1
		await`)
	if adds := p.events(history.Add); len(adds) == 0 || !strings.HasSuffix(adds[0].Value, "write 0 2") {
		t.Errorf("got the proposals %+v, want none before the second write", adds)
	}
}

func TestCASPaxosWaitsForARivalBetweenItsPhases(t *testing.T) {
	const rivals = threeCASPaxos + "write 0 1 at n1\nuntil promise n2\nwrite 0 2 at n2\n"
	if p := playToValid(t, rivals+"await"); len(p.events(history.Timeout)) > 0 || p.call(0).took != twoPhases {
		t.Errorf("the first write took %v, with the conflicts %+v", p.call(0).took, p.events(history.Timeout))
	}
	if c := playToValid(t, rivals+"kill n1\nawait").call(1); c.Type != history.OK || c.took > 200*time.Millisecond {
		t.Errorf("after its rival died, a write ended as %v in %v, want little over half a timeout", c.Type, c.took)
	}
}
