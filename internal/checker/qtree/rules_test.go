package qtree_test

import (
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/history"
)

func fresh(model qtree.Model, byzantine ...history.Node) func() checker.Stream {
	return func() checker.Stream { return qtree.New(qtree.Options{Model: model, Byzantine: byzantine}) }
}

func fed(t *testing.T, model qtree.Model, script string) *qtree.Checker {
	t.Helper()
	return tracetest.Fed(t, qtree.New(qtree.Options{Model: model}), script)
}

func TestSingleDecree(t *testing.T) {
	const slots = "a add 1 tree=1 value=x | a commit 1 tree=1 | a add 1 tree=2 value=y | a commit 1 tree=2 | "
	tracetest.Run(t, fresh(qtree.SingleDecree), []tracetest.Case{
		{Name: "repeats", Script: "a,b,a add 1 parent=0 value=x | b,c,b commit 1"},
		{Name: "trees are apart", Script: "a add 1 parent=0 value=x tree=p | a commit 1 tree=p | a add 2 parent=0 value=y tree=q"},
		{Name: "another value", Script: "a add 1 parent=0 value=x | b add 1 parent=0 value=y", Rule: ledger.RoundReused, Certain: true},
		{Name: "another parent", Script: "a add 1 parent=0 | a add 2 parent=0 | b add 2 parent=1", Rule: ledger.RoundReused, Certain: true},
		{Name: "commit of nothing", Script: "a add 1 parent=0 | a commit 2", Rule: ledger.CommitWithoutAdd, Says: "never reported"},
		{Name: "commit too early", Script: "a commit 1 | a add 1 parent=0", Rule: ledger.CommitWithoutAdd, Says: "only after"},
		{Name: "another node added in time", Script: "a commit 1 | a,b add 1 parent=0"},
		{Name: "each waits for the other", Script: "a commit 2 | a add 1 parent=0 | b commit 1 | b add 2 parent=1", Rule: ledger.CommitWithoutAdd},
		{Name: "no parent", Script: "a add 2 parent=1", Rule: ledger.UnknownParent},
		{Name: "own parent", Script: "a add 2 parent=2", Rule: ledger.ParentNotLower, Certain: true},
		{Name: "round 0", Script: "a add 0 parent=0", Rule: ledger.ParentNotLower, Certain: true},
		{Name: "value rule", Script: "a add 1 parent=0 value=x | b add 2 parent=1 value=y", Rule: ledger.ValueChanged, Certain: true},
		{
			Name:   "what Algorithm 1 accepts and Theorem 1 does not",
			Script: "a add 1 parent=0 value=x | a add 3 parent=1 value=x | a commit 1 | a commit 3 | a add 2 parent=0 value=y",
			Rule:   ledger.Fork, Certain: true, Says: "a committed round 1, yet a proposed the higher round 2",
		},
		{Name: "parents left out", Script: "a add 1 value=y | b add 3 value=x | c add 2 value=x | c commit 2"},
		{Name: "left out, value changed", Script: "b add 3 value=y | b add 4 value=x | c add 2 value=x | c commit 2", Rule: ledger.ValueChanged, Certain: true},
		{Name: "left out and stated", Script: "a add 1 | a commit 1 | a add 2 parent=1 | b add 2"},
		{Name: "left out and stated otherwise", Script: "a add 1 | a add 2 parent=1 | b add 2", Rule: ledger.RoundReused},
		{
			Name: "one promise and one config for all slots",
			Script: `a,b config 0 members=a,b,c | a,b promise 1.7 for=a
				a add 1.7 tree=1 parent=0 voters=a,b | a,b vote 1.7 tree=1 | a commit 1.7 tree=1 voters=a,b`,
		},
		{Name: "a slot's quorum", Script: "a config 0 members=a,b,c | a add 1 tree=1 | a commit 1 tree=1 voters=a", Rule: ledger.NotAQuorum, Certain: true},
		{Name: "a slot's own config", Script: "a config 0 members=a,b,c | a config 0 tree=1 members=a | a add 1 tree=1 | a commit 1 tree=1 voters=a"},
		{
			Name: "that the committer did not go by", Rule: ledger.ConfigsDiffer, Certain: true,
			Script: "a config 0 members=a,b,c | b config 0 tree=1 members=b | a add 1 tree=1 | a commit 1 tree=1 voters=a,b",
		},
		{Name: "a vote is for one ballot", Script: "a add 1.1 | a add 1.2 | a vote 1.2 | a commit 1.1 voters=a", Rule: ledger.VoteNotGiven},
		{Name: "add without promises", Script: "a promise 1 | a add 1 voters=a,b", Rule: ledger.PromiseNotGiven},
		{Name: "slots", Script: slots + "b apply - tree=1 value=x | b,b apply 1 tree=2 value=y | c restore - tree=1 | c apply - tree=2 value=y | c restore 0 | c apply - tree=1 value=x"},
		{Name: "slots far apart", Script: "a add 1 tree=4000000000 value=x | a add 1 tree=01 value=y | a add 1 tree=1 value=z | b commit 1 tree=4000000000"},
		{Name: "slot skipped", Script: slots + "b apply - tree=2 value=y", Rule: qtree.ApplyOutOfOrder, Certain: true},
		{Name: "slot's value", Script: slots + "b apply - tree=1 value=y", Rule: qtree.ApplyWrongValue, Certain: true},
		{Name: "no apply has a value", Script: slots + "a,b apply - tree=1"},
		{Name: "only one has none", Script: slots + "a apply - tree=1 | b apply - tree=1 value=x", Rule: qtree.ApplyWrongValue, Certain: true},
		{Name: "slot undecided", Script: "a add 1 tree=1 value=x | a apply - tree=1 value=x", Rule: ledger.ApplyOffTrunk},
		{Name: "snapshot undecided", Script: slots + "b restore - tree=3", Rule: ledger.ApplyOffTrunk},
	})
}

func TestSMR(t *testing.T) {
	const (
		start = tracetest.Start
		two   = start + "a add 1.2 parent=1.1 value=x | a add 1.3 parent=1.2 value=y | "
		three = two + "a,b vote 1.3 | a commit 1.2 voters=a,b | a commit 1.3 voters=a,b | "
		grow  = "a add 1.3 parent=1.2 value=config members=a,b | "
		four  = "a config 0 members=a,b,c,d | a elect 1 parent=0 | a add 1.2 parent=0 | "
	)
	tracetest.Run(t, fresh(qtree.SMR), []tracetest.Case{
		{Name: "Figure 8 (d)", Script: tracetest.RaftFigure8 + tracetest.RaftFigure8d},
		{Name: "Figure 8 (e)", Script: tracetest.RaftFigure8 + tracetest.RaftFigure8e},
		{
			Name: "Figure 8 (e) with a commit for the old entry", Script: tracetest.RaftFigure8 + tracetest.RaftFigure8e + "a commit 2.2",
			Rule: ledger.Fork, Certain: true,
		},
		{
			Name: "ADO Figure 5.1", Script: tracetest.ADOFigure51, Rule: ledger.Fork, Certain: true,
			Says: "b committed round [2,2], yet a proposed the higher round [3,3] on top of round [1,2]",
		},
		{Name: "a vote covers its epoch's earlier rounds", Script: three + "b vote 1.2"},
		{Name: "but not later ones", Script: two + "a,b vote 1.2 | a commit 1.3 voters=a,b", Rule: ledger.VoteNotGiven},
		{Name: "nor other epochs", Script: two + "a add 2.4 parent=1.3 | a,b vote 2.4 | a commit 1.3 voters=a,b", Rule: ledger.VoteNotGiven},
		{Name: "own vote too late", Script: two + "b vote 1.2 | a commit 1.2 voters=a,b | a vote 1.2", Rule: ledger.VoteNotGiven, Says: "only after"},
		{Name: "voter never spoke", Script: two + "a,b vote 1.2 | a commit 1.2 voters=a,b,z", Rule: ledger.VoteNotGiven, Says: "z's vote"},
		{Name: "voters without votes", Script: "a config 0 members=a,b,c | a add 1 parent=0 | a commit 1 voters=a,b"},
		{Name: "small commit", Script: two + "a vote 1.2 | a commit 1.2 voters=a,a", Rule: ledger.NotAQuorum, Certain: true},
		{Name: "small election", Script: start + "b,z promise 2 for=b | b elect 2 parent=1.1 voters=b,z", Rule: ledger.NotAQuorum, Certain: true},
		{Name: "promised to another", Script: start + "b promise 2 for=b | c promise 2 for=c | b elect 2 parent=1.1 voters=b,c", Rule: ledger.PromiseNotGiven},
		{Name: "configs differ", Script: start + "c config 0 members=a,b", Rule: ledger.ConfigsDiffer, Certain: true},
		{Name: "a config rules its own commit", Script: start + "a add 1.2 parent=1.1 members=a,b,c,d | a,b vote 1.2 | a commit 1.2 voters=a,b", Rule: ledger.NotAQuorum, Certain: true},
		{Name: "commit under a later config", Script: four + grow + "a commit 1.2 voters=a,b"},
		{Name: "and repeated by another node", Script: four + grow + "a,c commit 1.2 voters=a,b"},
		{Name: "but not with other voters", Script: four + grow + "a commit 1.2 voters=a,b | c commit 1.2 voters=a,c", Rule: ledger.NotAQuorum},
		{Name: "that was not yet added", Script: four + "a commit 1.2 voters=a,b | " + grow, Rule: ledger.NotAQuorum, Certain: true},
		{Name: "or is another epoch's", Script: four + "a add 2.3 parent=1.2 members=a,b | a commit 1.2 voters=a,b", Rule: ledger.NotAQuorum, Certain: true},
		{Name: "restart, snapshot and repeat", Script: three + "c apply 1.1 value=noop | c restore 0 | c,c apply 1.1 value=noop | c restore 1.2 | c apply 1.3 value=y"},
		{Name: "gap", Script: three + "c apply 1.1 value=noop | c apply 1.3 value=y", Rule: qtree.ApplyOutOfOrder, Certain: true},
		{Name: "applied again after a snapshot", Script: three + "c restore 1.2 | c apply 1.2 value=x", Rule: qtree.ApplyOutOfOrder, Certain: true},
		{Name: "wrong value", Script: start + "c apply 1.1 value=x", Rule: qtree.ApplyWrongValue, Certain: true},
		{Name: "no apply has a value", Script: start + "b,c apply 1.1"},
		{Name: "only one has none", Script: start + "c apply 1.1 | b apply 1.1 value=noop", Rule: qtree.ApplyWrongValue, Certain: true},
		{Name: "uncommitted", Script: two + "c restore 1.1 | c apply 1.2 value=x", Rule: ledger.ApplyOffTrunk},
		{Name: "applied before the commit", Script: two + "a restore 1.1 | a apply 1.2 value=x | a commit 1.2", Rule: ledger.ApplyOffTrunk, Says: "only after"},
		{Name: "dead branch", Script: tracetest.RaftFigure8 + tracetest.RaftFigure8d + "a apply 2.2 value=x", Rule: ledger.ApplyOffTrunk, Certain: true},
		{
			Name: "a fork behind a broken tie", Script: two + "a commit 1.2 voters=a,c | c add 2.2 parent=1.1 | c commit 2.2",
			Rule: ledger.VoteNotGiven, Certain: true, Says: "The tree also forks: round [2,2] leaves out the committed round [1,2]",
		},
		{
			Name: "both branches committed", Script: "a add 1.1 parent=0 | a commit 1.1 | b add 2.1 parent=0 | b add 2.2 parent=2.1 | b commit 2.2",
			Rule: ledger.Fork, Certain: true, Says: "b committed round [2,2] on the second. (An epoch is one leader's term, and round [1,1] is place 1",
		},
		{
			Name: "Figure 8 (c) with the old entry committed by count", Script: tracetest.RaftFigure8 + "a commit 2.2 voters=a,b,c",
			Rule: ledger.VoteNotGiven, Certain: true, Says: "was for round [1,1]. By then a had won the later epoch 4",
		},
	})
}

func TestByzantineNodes(t *testing.T) {
	const lies = "a config 0 members=a,b,c,z quorum=3 scheme=dynamic-quorum | z add 1 value=lie | z apply - tree=9 | a add 1 value=x | a,b vote 1 | "
	tracetest.Run(t, fresh(qtree.SingleDecree, "z"), []tracetest.Case{
		{Name: "are ignored and vote for anything", Script: lies + "a commit 1 voters=a,b,z"},
		{Name: "do not vouch for others", Script: lies + "a commit 1 voters=a,c,z", Rule: ledger.VoteNotGiven},
		{Name: "add nothing", Script: lies + "z add 2 value=x | a commit 2", Rule: ledger.CommitWithoutAdd},
	})
}

func TestUnknown(t *testing.T) {
	for _, c := range []struct {
		script   string
		complete bool
		rule     checker.Rule
		says     string
	}{
		{"", true, checker.NoTrace, "no tree"},
		{"a timeout 1 | a promise 1 for=a", true, checker.NoTrace, "no tree"},
		{"a add 2 parent=1", false, checker.CutShort, "round 1"},
		{"a add 1 | a commit 1", true, checker.BadEvent, "no parent"},
		{"a add 1 parent=0 | a comit 1", true, checker.BadEvent, "comit"},
		{"a add 1 parent=0 | a commit -", true, checker.BadEvent, "no round"},
		{"a add 1 parent=0 | a config 0 members=a scheme=most", true, checker.BadEvent, `"most" is not a scheme`},
	} {
		got := fed(t, qtree.SMR, c.script).Result(c.complete)
		if got.Verdict != checker.Unknown || got.Rule != c.rule || !strings.Contains(got.Explanation, c.says) {
			t.Errorf("%q: got %+v, want unknown %q saying %q", c.script, got, c.rule, c.says)
		}
	}
}

func TestAValidVerdictSaysWhatItCouldNotJudge(t *testing.T) {
	for script, want := range map[string]string{
		"a add 1 parent=0 value=x":                          "No commit",
		"a add 1 parent=0 | a commit 1":                     "No proposal (add) has a value",
		"a add 1 parent=0 value=x | a commit 1 | a apply 1": "No apply has a value",
	} {
		if got := fed(t, qtree.SMR, script).Result(true); got.Verdict != checker.Valid || len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], want) {
			t.Errorf("%q: got %+v, want the warning %q", script, got, want)
		}
	}
}

func TestWritesWithoutAnyCommitAreNoPass(t *testing.T) {
	check := fed(t, qtree.SMR, "a add 1 parent=0 value=x | b add 2 parent=0 value=y")
	check.Op(&history.Op{Type: history.OK, F: history.Read, ReadOnly: true})
	if got := check.Result(true); got.Verdict != checker.Valid {
		t.Errorf("after a read: got %+v", got)
	}
	check.Op(&history.Op{Type: history.OK, F: history.Write})
	if got := check.Result(true); got.Verdict != checker.Unknown || got.Rule != checker.NoTrace {
		t.Errorf("after a write: got %+v", got)
	}
}

func TestIncompleteTraceStillShowsAFork(t *testing.T) {
	got := fed(t, qtree.SMR, "a add 2 parent=1 | a commit 2 | b add 3 parent=1").Result(false)
	if got.Verdict != checker.Invalid || got.Rule != ledger.Fork {
		t.Errorf("got %+v", got)
	}
}
