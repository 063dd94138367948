package systems_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// playChain plays steps once the chain n1 to n5 has committed call 0, a write of 1.
func playChain(t *testing.T, steps string) played {
	t.Helper()
	return playToValid(t, "system chain-replication\nuntil commit n5\nwrite 0 1 at n1\nawait\n"+steps)
}

func (p played) wantChain(t *testing.T, want string) {
	t.Helper()
	appointed := p.last(history.Appoint)
	if got := appointed.Config.Voters; !slices.Equal(got, tracetest.Nodes(want)) || p.last(history.Activate).Round.Prefix(1) != appointed.Round {
		t.Errorf("the last chain is %v, want %s, and active", got, want)
	}
}

func TestChainWritesAtTheHeadAndReadsAtTheTail(t *testing.T) {
	p := playChain(t, "write 0 2 via n3\nawait\nread 0 via n3\nawait")
	if write, read := p.call(1), p.call(2); write.Node != "n1" || read.Node != "n5" {
		t.Errorf("%s answered the write and %s the read", write.Node, read.Node)
	}
	p.wantRead(t, 2, 2)
	// The no-op and the two writes each cross each link once, and the read crosses none.
	if got, want := p.links("update"), map[[2]node.ID]int{{1, 2}: 3, {2, 3}: 3, {3, 4}: 3, {4, 5}: 3}; !maps.Equal(got, want) {
		t.Errorf("updates took the links %v, want %v", got, want)
	}
	if commits := p.events(history.Commit); len(commits) != 3 || slices.ContainsFunc(commits, func(e history.Event) bool { return e.Node != "n5" }) {
		t.Errorf("got the commits %+v, want three by the tail", commits)
	}
}

func TestChainIsRepairedWhereverItBreaks(t *testing.T) {
	// The head is also the master's chief, so its case needs a new chief first.
	for victim, want := range map[string]string{"n1": "n2,n3,n4,n5", "n4": "n1,n2,n3,n5", "n5": "n1,n2,n3,n4"} {
		t.Run(victim, func(t *testing.T) {
			// The cas is halfway down the chain. It must take effect, and only once.
			p := playChain(t, "cas 0 1 2 via n1\nuntil vote n3\nkill "+victim+"\nuntil activate *\nawait\nread 0 via n2\nawait")
			p.wantChain(t, want)
			p.wantRead(t, 2, 2)
			if c := p.call(1); c.Type == history.Fail {
				t.Errorf("the cas failed: %s", c.Error)
			}
		})
	}
}

func TestChainOutlivesAllMembersButOne(t *testing.T) {
	p := playChain(t, "set masters=1\nkill n2,n3,n4,n5\nuntil commit n1\nread 0 at n1\nawait")
	p.wantChain(t, "n1")
	p.wantRead(t, 1, 1)
}

func TestChainTakesANodeBackAsItsTail(t *testing.T) {
	p := playChain(t, `set snapshot-every=2
		kill n2
		until activate *
		write 0 2 at n1
		write 1 3 at n1
		await
		start n2
		until commit n2
		read 0 at n2
		await`)
	p.wantChain(t, "n1,n3,n4,n5,n2")
	p.wantRead(t, 3, 2)
	if e := p.last(history.Restore); e.Node != "n2" || e.Round.Part(0) == 1 {
		t.Errorf("the last restore is %+v, want a snapshot of the second chain at n2", e)
	}
}

func TestChainWaitsForAMemberThatHoldsTheData(t *testing.T) {
	const stranded = `fault reconfigure n4,n5 aim=leader
		until activate *
		until commit n5
		write 0 2 at n4
		await
		kill n4,n5
		fault reconfigure n1,n2,n3 aim=leader
		wait 3s
		`
	if e := playChain(t, stranded).last(history.Elect); e.Node != "n4" {
		t.Errorf("%s founded a chain on an old log", e.Node)
	}
	p := playChain(t, stranded+"start n5\nuntil commit n3\nread 0 at n3\nawait")
	p.wantChain(t, "n1,n2,n3")
	p.wantRead(t, 2, 2)
}

func TestChainRemovedTailServesNoReadWhateverItsClockSays(t *testing.T) {
	for name, c := range map[string]struct{ before, after string }{
		"sound":    {},
		"slow":     {before: "fault clock drift n5 back rate=0.99"},
		"set back": {after: "fault clock jump n5 back by=1h"},
		"paused":   {before: "pause n5", after: "resume n5"},
		// n4 is out of the chain too, and still takes n5 for the tail.
		"with its predecessor": {before: "partition n4,n5"},
	} {
		t.Run(name, func(t *testing.T) {
			p := playChain(t, "read 0 at n5\nawait\npartition n5\n"+c.before+"\nuntil activate *\nwrite 0 2 via n1\nawait\n"+c.after+"\nread 0 at n5\nawait")
			p.wantRead(t, 1, 1)
			if write, read := p.call(2), p.call(3); write.Type != history.OK || read.Type != history.Fail {
				t.Errorf("the write ended as %v, and the read at the old tail as %v %v", write.Type, read.Type, read.Value)
			}
		})
	}
}

func TestChainTailTakesNoOldAnswerForANewOne(t *testing.T) {
	// The answers to a probe from before a restart arrive for the first probe after it.
	p := playChain(t, `hold * n5 probeReply
		read 0 at n5
		await
		kill n5
		start n5
		until commit n5
		drop n5 *
		drop * n5
		until activate *
		write 0 2 via n1
		wait 20ms
		read 0 at n5
		wait 10ms
		release
		await`)
	if write, read := p.call(2), p.call(3); write.Type != history.OK || read.Type != history.Fail {
		t.Errorf("the write ended as %v, and the read at the old tail as %v %v", write.Type, read.Type, read.Value)
	}
}

func TestChainRestartedTailReadsItsWholeLog(t *testing.T) {
	// Its snapshot is of this ballot and lacks the last write, and its disk is slow to confirm the rest.
	p := playChain(t, `set snapshot-every=2
		write 0 2 at n1
		await
		kill n5
		fault disk slow-sync n5 by=200ms
		start n5
		wait 120ms
		read 0 at n5
		await`)
	p.wantChain(t, "n1,n2,n3,n4,n5")
	p.wantRead(t, 2, 2)
}
