package voting_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/checker/voting"
)

const five = "a config 0 members=a,b,c,d,e\n"

func against(model *voting.Model) func() checker.Stream {
	return func() checker.Stream { return voting.New(model) }
}

func judge(t *testing.T, model *voting.Model, script string, complete bool) checker.Result {
	t.Helper()
	s := voting.New(model)
	tracetest.Feed(s, tracetest.Parse(t, script))
	return s.Result(complete)
}

// broken lists the rule of a verdict, and those of its warnings.
func broken(r checker.Result) []checker.Rule {
	var rules []checker.Rule
	if r.Verdict == checker.Invalid {
		rules = append(rules, r.Rule)
	}
	for _, warning := range r.Warnings {
		rule, _, _ := strings.Cut(strings.TrimPrefix(warning, "Also broken, "), ":")
		rules = append(rules, checker.Rule(rule))
	}
	return rules
}

func TestRulesOfSameVote(t *testing.T) {
	tracetest.Run(t, against(voting.SameVote()), []tracetest.Case{
		{Name: "a switch before any quorum", Script: majorities + "a vote 1 value=x | a,b vote 2 value=y | c vote 3 value=y"},
		{Name: "candidates are not read", Script: majorities + "a endorse 1 | a vote 1 value=x"},
		{Name: "two values in a round", Rule: voting.SplitVote, Says: "Same Vote (vote agreement)", Script: majorities + "a vote 1 value=x | b vote 1 value=y"},
		{Name: "an outsider to the quorum differs", Rule: voting.UnsafeVote, Says: "Same Vote (safe)", Script: majorities + "a,b vote 1 value=x | c vote 2 value=y"},
	})
}

func TestRulesOfObservingQuorums(t *testing.T) {
	const start = majorities + "a,b endorse 1 value=x | c endorse 1 value=y\n"
	tracetest.Run(t, against(voting.ObservingQuorums()), []tracetest.Case{
		{Name: "all observe a quorum", Script: start + "a,b vote 1 value=x | a,b,c endorse 2 value=x | c vote 2 value=x"},
		{Name: "a vote without a quorum binds nobody", Script: start + "a vote 1 value=x | a,b endorse 2 value=y | b vote 2 value=y"},
		{Name: "a node sleeps through the quorum", Script: start + "a,b vote 1 value=x | a,b endorse 2 value=x | c endorse 3 value=x"},
		{Name: "a silent node keeps its candidate", Script: start + "a,b endorse 2 value=x | c endorse 3 value=y | c vote 4 value=y"},
		{Name: "a late node brings its own", Script: majorities + "a endorse 1 value=x | b endorse 5 value=y | b vote 5 value=y"},
		{Name: "a vote for no candidate", Rule: voting.VoteNotCandidate, Says: "(cand_safe)", Script: start + "a vote 1 value=z"},
		{Name: "a vote for one that was given up", Rule: voting.VoteNotCandidate, Says: `"y" in round 2`, Script: start + "c endorse 2 value=x | a vote 2 value=y"},
		{Name: "a vote for one that comes later", Rule: voting.VoteNotCandidate, Says: `"y" in round 1`, Script: majorities + "a vote 1 value=y | b endorse 2 value=y"},
		{Name: "a coin with a third side", Rule: voting.CandidateFromNowhere, Says: `changed its candidate to "z"`, Script: start + "a vote 1 value=x | a,b endorse 2 value=z"},
		{
			Name: "a candidate that comes back", Rule: voting.CandidateFromNowhere, Says: "for round 3",
			Script: start + "a vote 1 value=x | c endorse 2 value=x | c endorse 3 value=y",
		},
		{Name: "a node that did not wait", Rule: voting.QuorumNotObserved, Says: "c entered the later round 2", Script: start + "a,b vote 1 value=x | c endorse 2 value=y"},
	})
}

func TestRulesOfMRUVote(t *testing.T) {
	const two = majorities + "a vote 1 value=x | b vote 2 value=y\n"
	tracetest.Run(t, against(voting.MRUVote()), []tracetest.Case{
		{Name: "the paper's Figure 5", Script: five + "a,b vote 1 value=0 | c vote 2 value=1 | d endorse 4 value=1 voters=a,b,c | d vote 4 value=1"},
		{Name: "either vote is some quorum's latest", Script: two + "a endorse 3 value=x voters=a,c | b endorse 3 value=y voters=a,b | c vote 3 value=x"},
		{Name: "a candidate need not name its quorum", Script: two + "a endorse 3 value=z"},
		{Name: "a vote of the same round is not yet history", Script: majorities + "a vote 1 value=x | b endorse 1 value=y voters=a,b"},
		{Name: "a value that is safe by luck", Rule: voting.NoMRUQuorum, Says: "every quorum has one of {a, b}", Script: two + "c vote 3 value=z"},
		{
			Name: "a value that every quorum has outdated", Rule: voting.NoMRUQuorum, Says: "one of {b, c}",
			Script: two + "c vote 3 value=y | a vote 4 value=x",
		},
		{Name: "too few were heard", Rule: voting.CandidateWithoutQuorum, Says: "hearing from {b}", Script: two + "b endorse 3 value=y voters=b"},
		{Name: "the oldest vote", Rule: voting.StaleCandidate, Says: `b's for "y" in round 2`, Script: two + "c endorse 3 value=x voters=a,b"},
		{Name: "a vote is ignored", Rule: voting.StaleCandidate, Says: "MRU Vote (mru_guard)", Script: two + "c endorse 3 value=z voters=a,c"},
	})
}

func TestTheMostAbstractGuardIsNamedThoughAnotherBrokeFirst(t *testing.T) {
	const script = majorities + `a,b vote 1 tree=early value=x | c endorse 2 tree=early value=y voters=b,c | c vote 2 tree=early value=y
		a,b vote 8 tree=late value=x | b vote 9 tree=late value=y`
	got := judge(t, voting.MRUVote(), script, true)
	if want := []checker.Rule{voting.Defection, voting.UnsafeVote, voting.NoMRUQuorum, voting.StaleCandidate}; !slices.Equal(broken(got), want) {
		t.Errorf("got %v, want %v", broken(got), want)
	}
	if !strings.HasSuffix(got.Explanation, "the model Voting (no_defection).") || !strings.HasSuffix(got.Summary, "Voting, Same Vote and MRU Vote") {
		t.Errorf("got %q and %q", got.Explanation, got.Summary)
	}
}

func TestMissingLinesLeaveTheLowerModelsUnknown(t *testing.T) {
	for _, c := range []struct {
		model    *voting.Model
		script   string
		complete bool
		verdict  checker.Verdict
		rule     checker.Rule
	}{
		{voting.ObservingQuorums(), "a vote 1 value=x", true, checker.Unknown, checker.NoTrace},
		{voting.ObservingQuorums(), "a vote 1 value=x | b vote 1 value=y", true, checker.Invalid, voting.SplitVote},
		{voting.ObservingQuorums(), "a endorse 1 | a vote 1 value=x", true, checker.Unknown, checker.BadEvent},
		{voting.ObservingQuorums(), "a endorse 1 value=y | a vote 1 value=x", false, checker.Unknown, checker.CutShort},
		{voting.ObservingQuorums(), "a,b vote 1 value=x | c endorse 2 value=y", false, checker.Invalid, voting.QuorumNotObserved},
		{voting.MRUVote(), "a vote 1 value=x | c endorse 3 value=y voters=a,b", false, checker.Unknown, checker.CutShort},
		{voting.MRUVote(), "a vote 1 value=x | c endorse 3 value=x voters=a", false, checker.Invalid, voting.CandidateWithoutQuorum},
	} {
		if got := judge(t, c.model, majorities+c.script, c.complete); got.Verdict != c.verdict || got.Rule != c.rule {
			t.Errorf("%s: got %v %s, want %v %s", c.script, got.Verdict, got.Rule, c.verdict, c.rule)
		}
	}
}

// TestSafeAndMRUGuardAgreeWithThePapersFormulas quantifies over all rounds and all quorums.
func TestSafeAndMRUGuardAgreeWithThePapersFormulas(t *testing.T) {
	const nodes, histories = 5, 3000
	type round struct{ voters, value int }
	var quorums []int
	for set := range 1 << nodes {
		if strings.Count(fmt.Sprintf("%b", set), "1") > nodes/2 {
			quorums = append(quorums, set)
		}
	}
	mruVote := func(past []round, q int) int {
		for _, r := range slices.Backward(past) {
			if r.voters&q != 0 {
				return r.value
			}
		}
		return 0
	}
	random, outcomes := rand.New(rand.NewPCG(2, 2)), map[[2]bool]int{}
	for range histories {
		var past []round
		script, unsafe, unguarded := five, false, false
		for number := 1; number <= 4; number++ {
			r := round{random.IntN(1<<nodes)&random.IntN(1<<nodes) | 1<<random.IntN(nodes), 1 + random.IntN(2)}
			unsafe = unsafe || slices.ContainsFunc(past, func(p round) bool { return slices.Contains(quorums, p.voters) && p.value != r.value })
			unguarded = unguarded || !slices.ContainsFunc(quorums, func(q int) bool { return mruVote(past, q) == 0 || mruVote(past, q) == r.value })
			past = append(past, r)
			for p := range nodes {
				if r.voters>>p&1 == 1 {
					script += fmt.Sprintf("%c vote %d value=%d\n", 'a'+p, number, r.value)
				}
			}
		}
		outcomes[[2]bool{unsafe, unguarded}]++
		got := broken(judge(t, voting.MRUVote(), script, true))
		if unsafe != slices.Contains(got, voting.UnsafeVote) || unguarded != slices.Contains(got, voting.NoMRUQuorum) || !unguarded && len(got) > 0 {
			t.Fatalf("%sthe formulas say unsafe %v and unguarded %v, and the check %v", script, unsafe, unguarded, got)
		}
	}
	// MRU Vote refines Same Vote, so no history is unsafe and guarded.
	if outcomes[[2]bool{true, false}] > 0 || min(outcomes[[2]bool{}], outcomes[[2]bool{false, true}], outcomes[[2]bool{true, true}]) < histories/30 {
		t.Errorf("by unsafe and unguarded, the histories were %v", outcomes)
	}
}
