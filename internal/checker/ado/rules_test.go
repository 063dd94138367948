package ado_test

import (
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ado"
	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
)

const (
	start = tracetest.Start
	// pending is start with an entry that only the leader has proposed.
	pending = start + "a add 1.2 parent=1.1 value=x | "
)

func fresh() checker.Stream { return ado.New(ado.Options{}) }

func fed(t *testing.T, script string) *ado.Checker {
	t.Helper()
	return tracetest.Fed(t, ado.New(ado.Options{}), script)
}

func TestVoters(t *testing.T) {
	tracetest.Run(t, fresh, []tracetest.Case{
		{Name: "repeats", Script: start + "b promise 2 for=b | b promise 1 for=a | b vote 1.1 | a elect 1 parent=0 voters=a,b"},
		{Name: "a repeat from two epochs back", Script: tracetest.RaftFigure8 + tracetest.RaftFigure8e + "b vote 1.1 | b vote 2.2"},
		{Name: "a vote needs no promise", Script: start + "c vote 1.1 | c promise 1 for=c"},
		{Name: "two candidates", Script: start + "c promise 2 for=b | c promise 2 for=c", Rule: ado.DoublePromise, Certain: true, Says: "c promised epoch 2 to b, and then"},
		{Name: "two candidates after none", Script: start + "c promise 2 | c promise 2 for=b | c promise 2 for=c", Rule: ado.DoublePromise, Certain: true},
		{
			Name: "a forgotten vote elects two", Rule: ado.DoublePromise, Certain: true,
			Script: start + "a,b promise 2 for=a | a elect 2 parent=1.1 voters=a,b | c vote 1.1 | b,c promise 2 for=c | c elect 2 parent=1.1 voters=b,c",
		},
		{
			Name: "a cause comes before a wrong apply of a lower round", Rule: ado.DoublePromise, Certain: true,
			Script: pending + "c promise 2 for=b | c promise 2 for=c | c apply 1.2 value=x",
		},
		{
			Name: "a restart in between", Script: start + "c promise 2 for=b | c restore 0 | c promise 2 for=c",
			Rule: ado.DoublePromise, Certain: true, Says: "After c promised epoch 2 to b, it restarted",
		},
		{Name: "a promise goes back", Script: start + "c promise 3 for=c | c promise 2 for=b", Rule: ado.BrokenPromise, Certain: true},
		{Name: "a vote goes back", Script: pending + "b promise 2 for=c | b vote 1.2", Rule: ado.BrokenPromise, Certain: true, Says: "after that b voted for round [1,2]"},
		{Name: "a vote goes back behind a vote", Script: tracetest.RaftFigure8 + "d vote 4.3 | d vote 3.2", Rule: ado.BrokenPromise, Certain: true},
		{Name: "a vote for nothing", Script: start + "b vote 1.2", Rule: ado.VoteWithoutAdd},
	})
}

func TestPull(t *testing.T) {
	const (
		// b and c hold 2.2, a holds the longer and older 1.3, and nobody committed either.
		split = `a,b,c,d,e config 0 members=a,b,c,d,e | a,b,c promise 1 for=a | a elect 1 parent=0 voters=a,b,c
			a add 1.1 parent=0 | a add 1.2 parent=1.1 | a add 1.3 parent=1.2 | a vote 1.3 | b vote 1.1
			b,c,d promise 2 for=b | b elect 2 parent=1.1 voters=b,c,d | b add 2.2 parent=1.1 | b,c vote 2.2
		`
		third = "a,d,e promise 3 for=a | a elect 3 parent=1.3 voters=a,d,e | a add 3.4 parent=1.3 | "
	)
	tracetest.Run(t, fresh, []tracetest.Case{
		{Name: "with more than any voter has reported", Script: pending + "b,c promise 2 for=b | b elect 2 parent=1.2 voters=b,c"},
		{Name: "a leader loses what it had not stored", Script: pending + "a,b promise 2 for=b | b elect 2 parent=1.1 voters=a,b"},
		{Name: "a promise that was not counted", Script: pending + "a vote 1.2 | a,b,c promise 2 for=b | b elect 2 parent=1.1 voters=b,c"},
		{Name: "a candidate that is no member", Script: start + "z,b,c promise 2 for=z | z elect 2 parent=1.1 voters=z,b,c"},
		{
			Name: "a shorter log", Script: pending + "a vote 1.2 | a,b promise 2 for=b | b elect 2 parent=1.1 voters=a,b",
			Rule: ado.StaleLeader, Certain: true, Says: "a voted for round [1,2]",
		},
		{Name: "a longer and older log", Script: split + "a,c,e promise 3 for=a | a elect 3 parent=1.3 voters=a,c,e", Rule: ado.StaleLeader, Certain: true},
		{Name: "after an epoch that nobody won", Script: split + "a,c,e promise 4 for=a | a elect 4 parent=1.3 voters=a,c,e", Rule: ado.StaleLeader},
		{Name: "after a leader that may have replaced the entry", Script: split + third + "c,d,e promise 4 for=d | d elect 4 parent=1.2 voters=c,d,e"},
		{Name: "but not by nothing", Script: split + third + "c,d,e promise 4 for=d | d elect 4 parent=1.1 voters=c,d,e", Rule: ado.StaleLeader},
		{
			Name: "after a leader that had only newer entries to put there", Rule: ado.StaleLeader,
			Script: pending + "a vote 1.2 | b,c promise 2 for=b | b elect 2 parent=1.1 voters=b,c | a,c promise 3 for=c | c elect 3 parent=1.1 voters=a,c",
		},
		{
			Name: "after one leader cut the entry and the next put back a part", Script: pending + `a add 1.3 parent=1.2 | a vote 1.3
				b,c promise 2 for=b | b elect 2 parent=1.1 voters=b,c | b,c promise 3 for=c | c elect 3 parent=1.3 voters=b,c
				a,b promise 4 for=a | a elect 4 parent=1.2 voters=a,b`,
		},
		{
			Name: "an earlier epoch's promise is counted", Rule: ledger.PromiseNotGiven, Says: "c promised epoch 2 to b",
			Script: start + "b,c promise 2 for=b | b promise 3 for=b | b elect 3 parent=1.1 voters=b,c",
		},
		{
			Name: "another candidate's promise is counted", Rule: ledger.PromiseNotGiven,
			Script: pending + "a vote 1.2 | a promise 2 for=a | b promise 2 for=b | b elect 2 parent=1.1 voters=a,b",
		},
		{Name: "too few", Script: start + "b promise 2 for=b | b elect 2 parent=1.1 voters=b", Rule: ledger.NotAQuorum, Certain: true},
		{Name: "two winners", Script: start + "c elect 1 parent=0", Rule: ado.TwoLeaders, Certain: true},
		{
			Name: "two winners, one by a promise that it never got", Rule: ledger.PromiseNotGiven, Certain: true,
			Script: start + "c promise 1 for=c | c elect 1 parent=0 voters=b,c",
		},
		{Name: "won twice", Script: pending + "b elect 2 parent=1.1 | b elect 2 parent=1.2", Rule: ado.TwoLeaders, Certain: true},
		{Name: "won too late", Script: start + "b,c promise 2 for=b | b promise 3 for=c | b elect 2 parent=1.1 voters=b,c", Rule: ado.BrokenPromise, Certain: true},
		{Name: "on a later epoch", Script: tracetest.RaftFigure8 + "z elect 3.0 parent=4.3", Rule: ledger.ParentNotLower, Certain: true},
	})
}

func TestInvokeAndPush(t *testing.T) {
	tracetest.Run(t, fresh, []tracetest.Case{
		{Name: "anyone may repeat the leader", Script: start + "a promise 2 for=b | a,b,c add 1.1 parent=0 value=noop | a,b,c commit 1.1 voters=a,b"},
		{Name: "a push commits its prefix", Script: pending + "a add 1.3 parent=1.2 | b,c vote 1.3 | a commit 1.3 voters=b,c | c commit 1.2"},
		{Name: "a follower proposes", Script: start + "b add 1.2 parent=1.1", Rule: ado.NotLeader, Says: "the leader of epoch 1 was a"},
		{Name: "nobody won", Script: start + "b add 2.2 parent=1.1", Rule: ado.NotLeader, Says: "no node had won epoch 2"},
		{Name: "before winning", Script: start + "b add 2.2 parent=1.1 | b elect 2 parent=1.1", Rule: ado.NotLeader, Says: "only later"},
		{Name: "deposed", Script: start + "a promise 2 for=b | a add 1.2 parent=1.1", Rule: ado.NotLeader, Certain: true},
		{Name: "a leader drops its own entry", Script: pending + "a add 1.3 parent=1.1", Rule: ado.OffBranch, Certain: true},
		{Name: "or one it was elected with", Script: pending + "b elect 2 parent=1.2 | b add 2.2 parent=1.1", Rule: ado.OffBranch, Certain: true},
		{Name: "a commit without the votes", Script: pending + "a vote 1.2 | a commit 1.2 voters=a,b", Rule: ledger.VoteNotGiven},
		{
			Name: "another leader's entry", Script: pending + "a,b vote 1.2 | b,c promise 2 for=b | b elect 2 parent=1.2 voters=b,c | b commit 1.2 voters=a,b",
			Rule: ado.CommitOutOfEpoch, Says: "the leader of epoch 1 was a, and it reported no such step",
		},
	})
}

func TestReconfig(t *testing.T) {
	const (
		change = "a add 1.2 parent=1.1 value=config "
		settle = " | a,b,c,d,e vote 1.2 | a commit 1.2 voters=a,b,c,d,e | "
		again  = "a add 1.3 parent=1.2 value=config "
	)
	under := func(scheme string) string { return strings.Replace(start, "members=a,b,c", "members=a,b,c "+scheme, 1) }
	joint, primary, dynamic := under("scheme=joint"), under("scheme=primary-backup primary=a"), under("scheme=dynamic-quorum quorum=2")
	tracetest.Run(t, fresh, []tracetest.Case{
		{Name: "one at a time", Script: start + change + "members=a,b,c,d" + settle + again + "members=b,c,d learners=x,y"},
		{Name: "two at once", Script: start + change + "members=a,b,c,d,e", Rule: ado.R1, Certain: true, Says: "from a majority of {a, b, c} to"},
		{Name: "a swap", Script: start + change + "members=a,b,d", Rule: ado.R1, Certain: true},
		{Name: "another scheme", Script: start + change + "members=a,b,c scheme=joint", Rule: ado.R1, Certain: true},
		{Name: "joint", Script: joint + change + "members=a,b,c next=d,e scheme=joint" + settle + again + "members=d,e scheme=joint"},
		{Name: "joint skipped", Script: joint + change + "members=a,b,c,d scheme=joint", Rule: ado.R1, Certain: true},
		{Name: "half a joint quorum", Script: joint + change + "members=a,b,c next=d,e scheme=joint | a,b vote 1.2 | a commit 1.2 voters=a,b", Rule: ledger.NotAQuorum, Certain: true},
		{Name: "new backups", Script: primary + change + "members=a,x,y scheme=primary-backup primary=a | a vote 1.2 | a commit 1.2 voters=a"},
		{Name: "a new primary", Script: primary + change + "members=a,b,c scheme=primary-backup primary=b", Rule: ado.R1, Certain: true},
		{Name: "a larger quorum", Script: dynamic + change + "members=a,b,c,d,e scheme=dynamic-quorum quorum=4" + settle + again + "members=a,b,c,d,e scheme=dynamic-quorum quorum=3"},
		{Name: "not large enough", Script: dynamic + change + "members=a,b,c,d,e scheme=dynamic-quorum quorum=3", Rule: ado.R1, Certain: true},
		{
			Name: "quorums that miss one another", Rule: ado.R1, Certain: true, Says: "any 2 of",
			Script: dynamic + change + "members=a,b,c,d,e scheme=dynamic-quorum quorum=4" + settle + again + "members=a,b,c,d,e scheme=dynamic-quorum quorum=2",
		},
		{Name: "from the start", Script: under("scheme=dynamic-quorum quorum=1"), Rule: ado.R1, Certain: true},
		{Name: "overlapping", Script: start + change + "members=a,b,c,d | " + again + "members=a,b,c,d,e", Rule: ado.R2, Certain: true, Says: "its change in round [1,2]"},
		{
			Name: "committed too late", Rule: ado.R2, Certain: true,
			Script: start + change + "members=a,b,c,d | " + again + "members=a,b,c,d,e" + settle,
		},
		{
			Name: "a later commit settles a change", Script: start + change + `members=a,b | a add 1.3 parent=1.2
				a,b vote 1.3 | a commit 1.3 voters=a,b | a add 1.4 parent=1.3 members=a`,
		},
		{
			Name: "so does the next leader's", Script: start + change + `members=a,b | a,b promise 2 for=b | b elect 2 parent=1.2 voters=a,b
				b add 2.3 parent=1.2 | a,b vote 2.3 | b commit 2.3 voters=a,b | b add 2.4 parent=2.3 members=b`,
		},
		{
			Name: "a no-op that is not committed", Rule: ado.R3, Certain: true,
			Script: start + "a,b promise 2 for=a | a elect 2 parent=1.1 voters=a,b | a add 2.2 parent=1.1 | a add 2.3 parent=2.2 members=a,b",
		},
	})
}

func TestUnknown(t *testing.T) {
	for _, c := range []struct {
		script   string
		complete bool
		rule     checker.Rule
	}{
		{"", true, checker.NoTrace},
		{"a add 1.1 parent=0 | a commit 1.1", true, checker.NoTrace},
		{start + "b elect 2", true, checker.BadEvent},
		{start + "b add 1.2 parent=1.1", false, checker.CutShort},
		{pending + "a vote 1.2 | a,b promise 3 for=b | b elect 3 parent=1.1 voters=a,b", false, checker.CutShort},
	} {
		if got := fed(t, c.script).Result(c.complete); got.Verdict != checker.Unknown || got.Rule != c.rule || got.Explanation == "" {
			t.Errorf("%q: got %+v, want unknown %q", c.script, got, c.rule)
		}
	}
}
