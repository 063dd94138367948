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

const (
	majorities = "a config 0 members=a,b,c\n"
	fast       = "a config 0 members=a,b,c,d,e scheme=flexible promises=3 quorum=3 fast-quorum=4\n"
)

func fresh() checker.Stream { return voting.New(voting.Voting()) }

func check(t *testing.T, script string, complete bool) checker.Result {
	t.Helper()
	return tracetest.Fed(t, fresh(), script).Result(complete)
}

func TestRules(t *testing.T) {
	tracetest.Run(t, fresh, []tracetest.Case{
		{Name: "a split vote, then a switch", Script: majorities + "a vote 1 value=x | b vote 1 value=y | a,b,b vote 2 value=y | c commit 2 value=y"},
		{Name: "an outsider to the quorum may differ", Script: majorities + "a,b vote 1 value=x | c vote 2 value=y"},
		{Name: "so may an earlier round", Script: majorities + "a,b vote 2 value=x | a vote 1 value=y"},
		{Name: "trees are apart", Script: majorities + "a,b vote 1 tree=1 value=x | a,b vote 1 tree=2 value=y"},
		{Name: "a majority is no fast quorum", Script: fast + "a,b,c vote 1 fast value=x | d,e vote 1 fast value=y | c,d,e vote 1.1 value=y | a commit 1.1 value=y"},
		{Name: "a tree's own membership", Script: majorities + "a config 0 tree=k members=d | d vote 1 tree=k value=x | d commit 1 tree=k value=x"},
		{Name: "two votes", Rule: voting.DoubleVote, Says: `both "x" and "z"`, Script: majorities + "a vote 1 value=x | b vote 1 value=y | a vote 1 value=z"},
		{
			Name: "votes for another value", Rule: voting.DecisionWithoutQuorum, Says: "the votes of {a}",
			Script: majorities + "a vote 1 value=x | b vote 1 value=y | a commit 1 value=x",
		},
		{
			Name: "votes of another round", Rule: voting.DecisionWithoutQuorum, Says: "the votes of {}",
			Script: majorities + "a,b vote 1 value=x | a commit 2 value=x",
		},
		{
			Name: "a fast decision by a majority", Rule: voting.DecisionWithoutQuorum, Says: "4 in a fast round",
			Script: fast + "a,b,c vote 1 fast value=x | a commit 1 value=x",
		},
		{
			Name: "a defection from a quorum that nobody saw", Rule: voting.Defection, Says: `yet b voted for "y"`,
			Script: majorities + "a,b vote 1 value=x | b vote 7 value=y",
		},
		{
			Name: "a defection from the second quorum", Rule: voting.Defection, Says: "The quorum {b, c}",
			Script: majorities + "a,b vote 1 value=x | b,c vote 2 value=x | c vote 3 value=y",
		},
		{
			Name: "quorums that do not meet", Rule: voting.DisjointQuorums, Says: "share no node",
			Script: "a config 0 members=a,b,c,d scheme=dynamic-quorum quorum=2 | a,b vote 1 value=x | c,d vote 2 value=y",
		},
	})
}

func TestWhatCannotBeJudgedIsUnknown(t *testing.T) {
	for script, want := range map[string]checker.Rule{
		majorities:                        checker.NoTrace,
		majorities + "a commit 1 value=x": checker.NoTrace,
		"a,b vote 1 value=x":              checker.NoTrace,
		majorities + "a vote 1 value=x | b vote 1 | a commit 1 value=x": checker.BadEvent,
		majorities + "b config 0 members=b | a vote 1 value=x":          checker.BadEvent,
	} {
		if got := check(t, script, true); got.Verdict != checker.Unknown || got.Rule != want {
			t.Errorf("%s: got %v %s, want unknown %s", script, got.Verdict, got.Rule, want)
		}
	}
}

func TestALostLineExcusesADecisionButNoDefection(t *testing.T) {
	const thin = majorities + "a vote 1 value=x | a commit 1 value=x"
	if got := check(t, thin, false); got.Verdict != checker.Unknown || got.Rule != checker.CutShort {
		t.Errorf("got %v %s", got.Verdict, got.Rule)
	}
	if got := check(t, thin+" | b,c vote 2 value=y | b vote 3 value=x", false); got.Rule != voting.Defection {
		t.Errorf("got %v %s", got.Verdict, got.Rule)
	}
}

// TestDefectionAgreesWithThePapersFormula quantifies over all rounds and all quorums.
func TestDefectionAgreesWithThePapersFormula(t *testing.T) {
	const nodes, rounds = 4, 4
	r, defections := rand.New(rand.NewPCG(1, 1)), 0
	for range 3000 {
		var votes [rounds][nodes]int
		script := []string{"a config 0 members=a,b,c,d"}
		for round := range rounds {
			for p := range nodes {
				if v := []int{0, 1, 1, 1, 1, 2}[r.IntN(6)]; v != 0 {
					votes[round][p] = v
					script = append(script, fmt.Sprintf("%c vote %d value=%d", 'a'+p, round+1, v))
				}
			}
		}
		defects := false
		for _, q := range [][]int{{0, 1, 2}, {0, 1, 3}, {0, 2, 3}, {1, 2, 3}} {
			for earlier := range rounds {
				v := votes[earlier][q[0]]
				formed := v != 0 && !slices.ContainsFunc(q, func(p int) bool { return votes[earlier][p] != v })
				for _, later := range votes[earlier+1:] {
					defects = defects || formed && slices.ContainsFunc(q, func(p int) bool { return later[p] != 0 && later[p] != v })
				}
			}
		}
		if defects {
			defections++
		}
		if got := check(t, strings.Join(script, " | "), true); defects != (got.Rule == voting.Defection) || !defects && got.Verdict != checker.Valid {
			t.Fatalf("%v: the formula finds a defection: %v, and the check says %v %s", votes, defects, got.Verdict, got.Rule)
		}
	}
	if defections < 300 || defections > 2700 {
		t.Errorf("%d of 3000 histories had a defection, which tests one side too little", defections)
	}
}
