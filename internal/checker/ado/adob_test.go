package ado_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ado"
	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/history"
)

// The two columns of Figure 6.15, each after a first round that commits x.
const (
	benignTurns = `
		a,b,c config 0 members=a,b,c leaders=a,b,c method=leader
		a elect 1 parent=0 | a promise 1 parent=0 value=x | a add 1 parent=0 value=x voters=a
		a,b vote 1 | a commit 1 voters=a,b
	`
	byzantineConfig = "a,b,c config 0 members=a,b,c,d scheme=weighted weights=1,1,1,1 quorum=3 leaders=a,d,b,c"
	byzantineTurns  = byzantineConfig + `
		a elect 1 parent=0 | a,b promise 1 parent=0 value=x for=a | a add 1 parent=0 value=x voters=a,b,d
		a,b vote 1 | a commit 1 voters=a,b,d
	`
	pipelinedTurns = byzantineConfig + ` pipelined
		a elect 1 parent=0 | a,b promise 1 parent=0 value=x | a add 1 parent=0 value=x voters=a,b,d
	`
)

// In the first run of Figure 6.20, a and b time out and only c hears them: the voters of
// the TCache are not its supporters. In the second, b invokes y and times out before it
// can commit: the TCache follows an MCache, which is no voter's activeC.
const (
	supportersAreNotVoters = benignTurns + `
		a,b timeout 2 parent=1 | c expire 2 parent=1 voters=a,b
		c elect 3 parent=1 | c promise 3 parent=1 value=z | c add 3 parent=1 value=z voters=c
		b,c vote 3 | c commit 3 voters=b,c
	`
	timeoutFollowsAnMCache = benignTurns + `
		b elect 2 parent=1 | b promise 2 parent=1 value=y | b add 2 parent=1 value=y voters=b
		b timeout 2 parent=2 | a timeout 2 parent=1 | a,b,c expire 2 parent=2 voters=a,b
		c elect 3 parent=2 | c promise 3 parent=2 value=z | c add 3 parent=2 value=z voters=c
		a,c vote 3 | c commit 3 voters=a,c
	`
)

func withLiar() checker.Stream { return ado.New(ado.Options{Byzantine: []history.Node{"d"}}) }

func TestBenignADoB(t *testing.T) {
	tracetest.Run(t, fresh, []tracetest.Case{
		{Name: "6.20, supporters are not voters", Script: supportersAreNotVoters},
		{Name: "6.20, a timeout follows an MCache", Script: timeoutFollowsAnMCache},
		{Name: "6.7 (d), the MCache is abandoned", Script: benignTurns + `
			b elect 2 parent=1 | b promise 2 parent=1 value=y | b add 2 parent=1 value=y voters=b
			a,c timeout 2 parent=1 | c expire 2 parent=1 voters=a,c | c elect 3 parent=1`},
		{Name: "a round both commits and times out", Script: benignTurns + `
			b,c timeout 1 parent=1 | b expire 1 parent=1 voters=b,c | b elect 2 parent=1`},
		{Name: "a voter repeats itself after a restart", Script: benignTurns + `
			a timeout 2 parent=1 | a promise 1 parent=0 value=x | a vote 1 | a timeout 2 parent=1`},
		{
			Name: "an invoke without its leader", Script: benignTurns + "a,c promise 2 parent=1 value=y | a add 2 parent=1 value=y voters=a,c",
			Rule: ledger.NotAQuorum, Certain: true, Says: "takes its leader b",
		},
		{
			Name: "a push by a method quorum", Script: benignTurns + "b promise 2 parent=1 | b add 2 parent=1 voters=b | b vote 2 | b commit 2 voters=b",
			Rule: ledger.NotAQuorum, Certain: true,
		},
		{Name: "a pull out of turn", Script: benignTurns + "c elect 2 parent=1", Rule: ado.NotLeader, Certain: true, Says: "the turn of b"},
		{Name: "a pull that skips a round", Script: benignTurns + "c elect 3 parent=1", Rule: ado.RoundSkipped, Says: "saw round 2 end"},
		{Name: "a timeout in a round that has not begun", Script: benignTurns + "c timeout 3 parent=1", Rule: ado.RoundSkipped},
		{Name: "a timeout by too few", Script: benignTurns + "a timeout 2 parent=1 | c expire 2 parent=1 voters=a", Rule: ledger.NotAQuorum, Certain: true},
		{
			Name: "a timeout that a voter never had", Script: benignTurns + "a timeout 2 parent=1 | c expire 2 parent=1 voters=a,b",
			Rule: ledger.TimeoutNotGiven, Says: "b's timeout in round 2",
		},
		{
			Name: "a timeout that comes after its certificate", Script: benignTurns + "a timeout 2 parent=1 | b expire 2 parent=1 voters=a,b | b timeout 2 parent=1",
			Rule: ledger.TimeoutNotGiven, Says: "only after",
		},
		{Name: "a voter forgets its commit", Script: benignTurns + "b timeout 2 parent=0", Rule: ado.StaleTimeout, Certain: true, Says: "b voted for round 1"},
		{
			Name: "a certificate forgets a voter's commit", Script: benignTurns + "b timeout 2 parent=1 | c timeout 2 parent=0 | c expire 2 parent=0 voters=b,c",
			Rule: ado.StaleTimeout, Says: "b voted for round 1",
		},
		{Name: "a vote after a timeout", Script: benignTurns + "c timeout 1 parent=0 | c vote 1", Rule: ado.BrokenPromise, Certain: true, Says: "c gave up on round 1"},
		{Name: "a timeout after moving on", Script: benignTurns + "c promise 2 parent=1 | c timeout 1 parent=1", Rule: ado.BrokenPromise, Certain: true},
		{
			Name: "quorums that need not meet", Script: "a config 0 members=a,b,c scheme=weighted weights=2,1,1 quorum=2 leaders=a",
			Rule: ado.QuorumsApart, Certain: true, Says: "a weight of 2 from {a: 2, b: 1, c: 1}",
		},
	})
}

func TestByzantineADoB(t *testing.T) {
	const timedOut = byzantineTurns + "a,b timeout 2 parent=1 | b expire 2 parent=1 voters=a,b,d\n"
	tracetest.Run(t, withLiar, []tracetest.Case{
		{Name: "6.11, a liar leads as it should", Script: byzantineTurns + `
			b,c promise 2 parent=1 value=y for=d | c add 2 parent=1 value=y voters=b,c,d | b,c vote 2 | a commit 2 voters=b,c,d`},
		{Name: "6.11, a liar helps to time out", Script: timedOut + "b elect 3 parent=1"},
		{Name: "a liar's own lines mean nothing", Script: byzantineTurns + "d elect 9 parent=0 | d timeout 1 parent=0 | d commit 7 voters=d"},
		{Name: "a liar names a round that never was", Script: byzantineTurns + "a,b timeout 2 parent=1 | c expire 2 parent=2 voters=a,b,d"},
		{Name: "an equivocation that finds no quorum", Script: byzantineTurns + "a promise 2 parent=1 value=y | b promise 2 parent=1 value=z"},
		{Name: "6.12 (a), an invoke out of turn", Script: timedOut + "a promise 3 parent=1 for=d", Rule: ado.NotLeader, Certain: true},
		{Name: "6.12 (b), an invoke on the wrong branch", Script: timedOut + "c promise 3 parent=0", Rule: ado.StaleLeader, Says: "the timeouts named round 1"},
		{Name: "an invoke that passes over a commit", Script: byzantineTurns + "c promise 2 parent=0", Rule: ado.StaleLeader, Says: "never timed out"},
		{Name: "6.12 (c), a push from an old round", Script: timedOut + "c promise 3 parent=1 | c vote 1", Rule: ado.BrokenPromise, Certain: true},
		{Name: "6.12 (d), a push without an invoke", Script: byzantineTurns + "c vote 2", Rule: ado.VoteWithoutAdd},
		{
			Name: "an invoke by a majority", Script: byzantineTurns + "b promise 2 parent=1 | b add 2 parent=1 voters=b,d",
			Rule: ledger.NotAQuorum, Certain: true, Says: "any 3 of",
		},
		{
			Name: "a voter backs both sides", Script: byzantineTurns + "b promise 2 parent=1 value=y | b promise 2 parent=1 value=z",
			Rule: ado.DoublePromise, Certain: true, Says: `"y" on top of round 1, and then "z"`,
		},
		{
			Name: "a vote is counted for the other side", Rule: ado.BackedAnother, Says: `counted c, which had backed "z"`,
			Script: byzantineTurns + "b promise 2 parent=1 value=y | c promise 2 parent=1 value=z | b add 2 parent=1 value=y voters=b,c,d",
		},
		{
			Name: "a round that is only certified has not ended", Rule: ado.RoundSkipped,
			Script: byzantineTurns + "b,c promise 2 parent=1 | b add 2 parent=1 voters=b,c,d | b elect 3 parent=2",
		},
	})
}

func TestPipelinedADoB(t *testing.T) {
	tracetest.Run(t, withLiar, []tracetest.Case{
		{Name: "a node that gave up on a round commits it in the next", Script: pipelinedTurns + `
			c timeout 1 parent=0 | b,c vote 1 | b,c promise 2 parent=1 | c add 2 parent=1 voters=b,c,d | c commit 1 voters=b,c,d`},
		{Name: "but not after giving up on that too", Script: pipelinedTurns + "c timeout 2 parent=0 | c vote 1", Rule: ado.BrokenPromise, Certain: true},
		{Name: "a timeout forgets such a vote", Script: pipelinedTurns + "c vote 1 | c timeout 2 parent=0", Rule: ado.StaleTimeout, Certain: true},
		{Name: "a round is skipped", Script: pipelinedTurns + "b elect 3 parent=1", Rule: ado.RoundSkipped},
	})
}

func TestADoBSaysWhatItCannotVouchFor(t *testing.T) {
	for _, c := range []struct {
		name, script, liars string
		complete            bool
		verdict             checker.Verdict
		says                string
	}{
		{"too many liars", byzantineTurns, "c,d", true, checker.Valid, "SOVERLAP"},
		{"a liar among benign quorums", benignTurns, "c", true, checker.Valid, "MOVERLAP"},
		{"a round with a position", benignTurns + "b add 2.1 parent=1", "d", true, checker.Unknown, "one integer"},
		{"a timeout certificate without voters", benignTurns + "b expire 2 parent=1", "d", true, checker.Unknown, "needs a parent and voters"},
		{"an ending that may have been lost", benignTurns + "c elect 3 parent=1", "d", false, checker.Unknown, "cut short"},
	} {
		check := ado.New(ado.Options{Byzantine: tracetest.Nodes(c.liars)})
		tracetest.Feed(check, tracetest.Parse(t, c.script))
		if got := check.Result(c.complete); got.Verdict != c.verdict || !strings.Contains(got.Explanation+strings.Join(got.Warnings, ""), c.says) {
			t.Errorf("%s: got %+v, want %v with %q", c.name, got, c.verdict, c.says)
		}
	}
}

func TestWhereATCacheHangs(t *testing.T) {
	for script, want := range map[string][]string{
		supportersAreNotVoters: {"E1 root", "M1 E1", "C1 M1", "T2 C1", "E3 T2", "M3 E3", "C3 M3"},
		timeoutFollowsAnMCache: {"E1 root", "M1 E1", "C1 M1", "E2 C1", "M2 E2", "T2 M2", "E3 T2", "M3 E3", "C3 M3"},
	} {
		check := ado.New(ado.Options{})
		tracetest.Feed(check, tracetest.Parse(t, script))
		names, got := []string{"root"}, []string(nil)
		for _, cache := range check.Trees()[0].Caches {
			name := string(cache.Kind[0]) + cache.Round.String()
			names, got = append(names, name), append(got, name+" "+names[cache.Parent+1])
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
