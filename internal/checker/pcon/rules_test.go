package pcon_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/pcon"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/history"
)

const (
	three = "a,b,c config 0 members=a,b,c | a,b,c promise 1\n"
	// z is Byzantine, so that any two of the others are a quorum of PCon.
	four = "a,b,c config 0 members=a,b,c,z scheme=dynamic-quorum quorum=3 | a,b,c promise 1\n"
)

func plain() checker.Stream { return pcon.New(pcon.Options{}) }

func byzantized() checker.Stream {
	return pcon.New(pcon.Options{Model: pcon.BPCon, Byzantine: []history.Node{"z"}})
}

func TestStepsOfPCon(t *testing.T) {
	const chosen = three + "a add 1 value=x | a,b vote 1 value=x\n"
	tracetest.Run(t, plain, []tracetest.Case{
		{Name: "a value is chosen twice", Script: chosen + "c commit 1 | b,c promise 2 | b add 2 value=x | b,c vote 2 value=x | a commit 2"},
		{Name: "P3a passes over a lone vote", Script: three + "a add 1 value=x | a vote 1 value=x | a,b,c promise 2 | b add 2 value=y"},
		{Name: "P3c needs no vote for the value", Script: three + `
			a add 1 value=x | a vote 1 value=x | b,c promise 2 | b add 2 value=y
			a,c promise 3 | c add 3 value=y`},
		{Name: "a vote needs no promise", Script: chosen + "a,b promise 2 | b add 2 value=x | c vote 2 value=x"},
		{Name: "repeats after a restart", Script: chosen + "b promise 2 | b promise 1 | b vote 1 value=x"},
		{Name: "instances have their own ballots", Script: three + `
			a,b promise 2 tree=k | a add 2 tree=k value=x | a vote 2 tree=k value=x
			a add 1 tree=l value=y | a vote 1 tree=l value=y`},

		{Name: "a vote below a promise", Rule: pcon.BrokenPromise, Certain: true, Says: `c promised ballot 2, and after that c voted for "x" in ballot 1 of tree "7"`,
			Script: three + "a add 1 tree=7 value=x | c promise 2 | c vote 1 tree=7 value=x"},
		{Name: "a vote below a vote", Rule: pcon.BrokenPromise, Certain: true, Says: `c voted for "x" in ballot 2`,
			Script: chosen + "a,b promise 2 | b add 2 value=x | c vote 2 value=x | c vote 1 value=x"},
		{Name: "a promise below a vote in any instance", Rule: pcon.BrokenPromise, Certain: true, Says: "after that c promised ballot 2",
			Script: three + "a,b promise 3 | a add 3 tree=7 value=x | c vote 3 tree=7 value=x | c promise 2"},
		{Name: "a proposal on one promise", Rule: pcon.NoPromises, Says: "only {b} had promised",
			Script: chosen + "b promise 2 | b add 2 value=x"},
		{Name: "promises for another instance", Rule: pcon.NoPromises, Says: "no honest node had promised",
			Script: three + "a,b promise 2 tree=k | a add 2 tree=l value=x"},
		{Name: "a chosen value is passed over", Rule: pcon.UnsafeValue, Says: `b had last voted for "x", in ballot 1`,
			Script: chosen + "b,c promise 2 | b add 2 value=y"},
		{Name: "the older of two votes is taken", Rule: pcon.UnsafeValue, Says: `b had last voted for "y", in ballot 2`, Script: three + `
			a add 1 value=x | a vote 1 value=x | b,c promise 2 | b add 2 value=y | b vote 2 value=y
			a,b promise 3 | a add 3 value=x`},
		{Name: "a leader proposes twice", Rule: pcon.TwoProposals, Certain: true, Says: `"x", by {a}, and "y", by {a}`,
			Script: three + "a add 1 value=x | a add 1 value=y"},
		{Name: "a vote for another value", Rule: pcon.VoteWithoutProposal, Says: `b voted for "y" in ballot 1, when no leader`,
			Script: three + "a add 1 value=x | b vote 1 value=y"},
		{Name: "one vote is taken for a decision", Rule: pcon.NotChosen, Says: "only {a} had voted",
			Script: three + "a add 1 value=x | a vote 1 value=x | b commit 1"},
		{Name: "each node waits for the other", Rule: pcon.VoteWithoutProposal, Says: "too late", Script: three + `
			a vote 1 tree=1 value=x | a add 1 tree=2 value=y
			b vote 1 tree=2 value=y | b add 1 tree=1 value=x`},
	})
}

func TestStepsOfBPCon(t *testing.T) {
	const chosen = four + "a,b endorse 1 value=x | a,b add 1 value=x | a,b vote 1 value=x\n"
	tracetest.Run(t, byzantized, []tracetest.Case{
		{Name: "the leader equivocates", Script: chosen + "c endorse 1 value=y | c add 1 value=x | c vote 1 value=x | c commit 1"},
		{Name: "a Byzantine node's lines", Script: chosen + "z promise 9 | z endorse 1 value=y | z endorse 1 value=w | z vote 1 value=y | z commit 5"},
		{Name: "a value that nobody voted for", Script: four + `
			a,b endorse 1 value=x | a vote 1 value=x | b,c promise 2 | b endorse 2 value=y
			a,c promise 3 | a,c endorse 3 value=y | c vote 3 value=y`},

		{Name: "an endorsement below a promise", Rule: pcon.BrokenPromise, Certain: true, Says: "after that c endorsed",
			Script: chosen + "c promise 2 | c endorse 1 value=x"},
		{Name: "a Byzantine promise is no honest one", Rule: pcon.NoPromises, Says: "only {a} had promised",
			Script: chosen + "a,z promise 2 | a endorse 2 value=x"},
		{Name: "only a liar vouches for the value", Rule: pcon.UnsafeValue, Says: `c endorsed "y" in ballot 3`,
			Script: chosen + "z endorse 2 value=y | a,b,c promise 3 | c endorse 3 value=y"},
		{Name: "an endorsement from the ballot of a vote against it", Rule: pcon.UnsafeValue, Says: `a had last voted for "x"`,
			Script: chosen + "c endorse 1 value=y | a,b,c promise 2 | c endorse 2 value=y"},
		{Name: "a node endorses two values", Rule: pcon.DoubleEndorsement, Certain: true, Says: `and then "y" as well`,
			Script: four + "a endorse 1 value=x | a endorse 1 value=y"},
		{Name: "a proposal on one endorsement", Rule: pcon.NotEndorsed, Says: "only {a} had endorsed it",
			Script: four + "a,z endorse 1 value=x | b endorse 1 value=y | a add 1 value=x"},
		{Name: "a vote on the leader's word", Rule: pcon.VoteWithoutProposal, Says: "only {a} had endorsed it",
			Script: four + "a endorse 1 value=x | z add 1 value=x | a vote 1 value=x"},
		{Name: "a Byzantine vote is no honest one", Rule: pcon.NotChosen, Says: "only {a} had voted",
			Script: four + "a,b endorse 1 value=x | a,z vote 1 value=x | a commit 1"},
	})
}

func TestTooManyFakeAcceptorsGiveTwoProposals(t *testing.T) {
	tracetest.Run(t, func() checker.Stream {
		return pcon.New(pcon.Options{Model: pcon.BPCon, Byzantine: []history.Node{"c", "z"}})
	}, []tracetest.Case{{
		Name: "two of four", Rule: pcon.TwoProposals, Certain: true, Says: "the Byzantine {c, z}",
		Script: four + "a endorse 1 value=x | b endorse 1 value=y",
	}, {
		Name: "the membership comes last", Rule: pcon.TwoProposals, Certain: true, Says: "any 3 of",
		Script: "a,b promise 1 | a endorse 1 value=x | b endorse 1 value=y | b config 0 members=a,b,c,z scheme=dynamic-quorum quorum=3",
	}})
}

func TestWhatCannotBeJudgedIsNeverValid(t *testing.T) {
	const good = three + "a add 1 value=x | a,b vote 1 value=x\n"
	var crowd strings.Builder
	for i := range 62 {
		fmt.Fprintf(&crowd, "n%d promise 1\n", i)
	}
	for _, c := range []struct {
		script   string
		complete bool
		verdict  checker.Verdict
		rule     checker.Rule
		says     string
	}{
		{"", true, checker.Unknown, checker.NoTrace, "config"},
		{"a,b promise 1 | a add 1 value=x | a vote 1 value=x", true, checker.Unknown, checker.NoTrace, "config"},
		{"a add 1 value=x | a add 1 value=y", true, checker.Unknown, checker.NoTrace, "config"},
		{three + "a add 1 value=x", true, checker.Unknown, checker.NoTrace, "vote"},
		{good + "c vote 1", true, checker.Unknown, checker.BadEvent, "no value"},
		{good + "c vote - value=x", true, checker.Unknown, checker.BadEvent, "no round"},
		{good + "c config 0", true, checker.Unknown, checker.BadEvent, "no config"},
		{good + "c endorse 1 value=x", true, checker.Unknown, checker.BadEvent, "only the acceptors of BPCon"},
		{good + "c config 0 members=a,b", true, checker.Unknown, checker.BadEvent, "another membership"},
		{good + crowd.String(), true, checker.Unknown, checker.BadEvent, "at most 64 nodes"},
		{good + "c vote 2 value=x", false, checker.Unknown, checker.CutShort, "c voted"},
		{good + "a add 1 value=y", false, checker.Invalid, pcon.TwoProposals, "two proposals"},
	} {
		check := plain()
		tracetest.Feed(check, tracetest.Parse(t, c.script))
		if got := check.Result(c.complete); got.Verdict != c.verdict || got.Rule != c.rule || !strings.Contains(got.Explanation, c.says) {
			t.Errorf("%q: got %v %s: %s\nwant %v %s: %s", c.script, got.Verdict, got.Rule, got.Explanation, c.verdict, c.rule, c.says)
		}
	}
}
