package systems_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/harness/scenario"
	"github.com/adochaos/adochaos/internal/history"
)

// playPaxos plays a script, and expects a valid run.
func playPaxos(t *testing.T, script string) *scenario.Outcome {
	t.Helper()
	outcome := play(t, parse(t, script))
	if outcome.Summary.Verdict != checker.Valid {
		t.Fatal(explain(outcome.Summary))
	}
	return outcome
}

// answers returns how the first n calls ended, in the order of their ends.
func answers(o *scenario.Outcome, n int) string {
	var ends []string
	for _, op := range o.Ops {
		if op.Type != history.Invoke && len(ends) < n {
			ends = append(ends, fmt.Sprint(op.Type, " ", op.Value))
		}
	}
	return strings.Join(ends, ", ")
}

// TestPaxosGivesTheTreeOfQTreeAppendixA follows the tree through each add and commit.
func TestPaxosGivesTheTreeOfQTreeAppendixA(t *testing.T) {
	outcome := playPaxos(t, `system paxos
		nodes 3
		# Round 1: n1 and n2 join, and only n2 votes.
		drop n1 n3
		drop n1 n1 accept
		propose 0 1 at n1
		until vote n2
		# Round 2: n1 and n2 join, but n2 is slow.
		drop n2 n3
		drop n2 * accept
		hold n1 n2 promise
		propose 0 9 at n2
		until promise n1 round=2
		wait 1ms
		# Round 3: n1 and n3 join, and have no vote to report.
		pass n1 n3
		hold n3 * accept
		drop n3 n2
		propose 0 2 at n3
		until add n3
		wait 1ms
		# n2 resumes, and then n1 and n3 vote in round 3.
		release
		until commit n3`)
	var got []string
	check := qtree.New(qtree.Options{Model: qtree.SingleDecree})
	for _, e := range outcome.Events {
		if check.Event(&e); e.Op != history.Add && e.Op != history.Commit {
			continue
		}
		var nodes []string
		for _, n := range check.Trees()[0].Nodes {
			nodes = append(nodes, fmt.Sprintf("%v on %v: v%s %s", n.Round, n.Parent, strings.Fields(n.Value)[3], n.Status))
		}
		got = append(got, strings.Join(nodes, "; "))
	}
	want := []string{
		"1 on 0: v1 ADDED",
		"1 on 0: v1 GHOST; 3 on 0: v2 ADDED",
		"1 on 0: v1 GHOST; 2 on 1: v1 GHOST; 3 on 0: v2 ADDED",
		"1 on 0: v1 GHOST; 2 on 1: v1 GHOST; 3 on 0: v2 COMMITTED",
	}
	if !slices.Equal(got, want) {
		t.Errorf("the tree went through\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestPaxosProposersThatCompeteAllLearnOneValue(t *testing.T) {
	outcome := playPaxos(t, "system paxos\nnodes 3\npropose 0 1 at n1\npropose 0 2 at n2\npropose 0 3 at n3\npropose 1 4 at n1\nawait")
	if got := answers(outcome, 4); strings.Count(got, "ok [0 3]") != 3 || !strings.Contains(got, "ok [1 4]") {
		t.Errorf("got %s; want the highest ballot's value for key 0 thrice, and key 1 apart", got)
	}
	if lost := outcome.Summary.Counters["timeouts"]; lost < 2 {
		t.Errorf("%d ballots were lost, so the proposers did not compete", lost)
	}
}

func TestPaxosOptionsThatMakeNoSenseAreRefused(t *testing.T) {
	for _, c := range []struct {
		system  string
		nodes   int
		options []string
		says    string
	}{
		{"flexible-paxos", 5, []string{"q1=3", "q2=2"}, "3 + 2 is not more than 5"},
		{"flexible-paxos", 3, []string{"q1=4"}, "larger than the cluster"},
		{"flexible-paxos", 3, []string{"q2=0"}, "neither auto nor a number"},
		{"cheap-paxos", 2, nil, "at least 3 nodes"},
		{"fast-paxos", 5, []string{"window=2"}, "window"},
	} {
		plan := harness.Plan{Test: harness.Test{System: c.system, Nodes: c.nodes}}
		for _, option := range c.options {
			if err := plan.Set(harness.FieldSet, option); err != nil {
				t.Fatal(err)
			}
		}
		if _, err := plan.Compile(); err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
