package systems_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// heardOfSystems gives each system's sub-rounds, the models above it, and how many of five may fail.
func heardOfSystems() []heardOfSystem {
	const observing, mru = "Voting, Same Vote and Observing Quorums", "Voting, Same Vote and MRU Vote"
	return []heardOfSystem{
		{"one-third-rule", 1, "model Voting", "n1"}, {"ate", 1, "model Voting", "n1"},
		{"uniform-voting", 2, observing, "n1,n2"}, {"ben-or", 2, observing, "n1,n2"},
		{"last-voting", 4, mru, "n1,n2"}, {"chandra-toueg", 3, mru, "n1,n2"}, {"leaderless-mru", 3, mru, "n1,n2"},
	}
}

type heardOfSystem struct {
	name      string
	subRounds int
	models    string
	mayFail   string
}

func eachHeardOfSystem(t *testing.T, test func(t *testing.T, s heardOfSystem, play func(steps string) played)) {
	for _, s := range heardOfSystems() {
		t.Run(s.name, func(t *testing.T) {
			test(t, s, func(steps string) played { return playToValid(t, "system "+s.name+"\nnodes 5\n"+steps) })
		})
	}
}

// deciders returns who learned a decision in a tree.
func (p played) deciders(tree string) (s node.Set) {
	for _, e := range p.events(history.Apply) {
		if e.Tree == tree {
			s = s.With(node.ParseID(e.Node))
		}
	}
	return s
}

func TestOneThirdRuleDecidesInOneRoundWhenAllAgreeAndElseInTwo(t *testing.T) {
	for round, proposals := range map[uint64]string{
		1: "propose 0 1 at n1\n",
		2: "propose 0 1 at n1\npropose 0 2 at n2\npropose 0 3 at n3\npropose 0 4 at n4\n",
	} {
		p := playToValid(t, "system one-third-rule\nnodes 4\n"+proposals+"await\nwait 1s")
		commits := p.events(history.Commit)
		if len(commits) != 4 || slices.ContainsFunc(commits, func(e history.Event) bool { return e.Round != history.NewRound(round) }) {
			t.Errorf("want all four to decide in round %d, got %+v", round, commits)
		}
		if got := len(p.Messages); got != int(round)*4*3 {
			t.Errorf("%d rounds took %d messages", round, got)
		}
	}
}

func TestHeardOfSystemsDecideInOnePhaseAndAreHeldToEveryModelAboveThem(t *testing.T) {
	eachHeardOfSystem(t, func(t *testing.T, s heardOfSystem, play func(string) played) {
		p := play("propose 0 1 at n3\nawait\nwait 1s")
		if got := len(p.Messages); got != s.subRounds*5*4 || p.deciders("k0") != node.First(5) {
			t.Errorf("%v decided after %d messages, want all after %d rounds", p.deciders("k0"), got, s.subRounds)
		}
		if got := p.Summary.Checks[checker.Voting].Summary; !strings.HasSuffix(got, s.models) {
			t.Errorf("checked %s", got)
		}
	})
}

func TestHeardOfSystemsServeWithTheFirstCoordinatorsDeadAndNotWithOneMore(t *testing.T) {
	eachHeardOfSystem(t, func(t *testing.T, s heardOfSystem, play func(string) played) {
		p := play("kill " + s.mayFail + "\npropose 0 1 at n5\nawait\npropose 1 2 at n5\nawait\nkill n3\npropose 2 3 at n5\nawait")
		if got := answers(p.Outcome, 3); got != "ok [0 1], ok [1 2], info [2 3]" {
			t.Errorf("got %s", got)
		}
		if took := p.call(1).took; took > 20*time.Millisecond {
			t.Errorf("the second call took %v, so its rounds still waited for the dead", took)
		}
	})
}

func TestHeardOfSystemsFindADecisionAgainAfterAllLosePower(t *testing.T) {
	eachHeardOfSystem(t, func(t *testing.T, _ heardOfSystem, play func(string) played) {
		// The value that comes later is the smaller, so nothing but the stored votes favours the first.
		p := play(`partition n5
			propose 0 1 at n5
			propose 0 2 at n1
			until commit *
			fault power-loss * seed=2
			heal
			start *
			await`)
		if got, decided := p.call(0), p.events(history.Commit); got.Type != history.OK || got.Value.String() != "[0 2]" ||
			decided[0].Time == decided[len(decided)-1].Time {
			t.Errorf("got %v %v, from %+v", got.Type, got.Value, decided)
		}
	})
}

func TestHeardOfSystemsFinishAnInstanceThatNoClientAsksAboutAgain(t *testing.T) {
	eachHeardOfSystem(t, func(t *testing.T, _ heardOfSystem, play func(string) played) {
		p := play("partition n1,n2\npropose 0 1 at n1\nawait\nwait 3s\nheal\nwait 1s\npropose 1 2 at n5\nawait\nwait 1s")
		healed := p.call(1).Time - p.call(1).took - time.Second
		if slices.ContainsFunc(p.Events, func(e history.Event) bool { return e.Time > healed-time.Second && e.Time < healed+time.Second }) {
			t.Error("the instance did not rest")
		}
		if got := p.deciders("k0"); got != node.First(5) {
			t.Errorf("only {%v} decided it", got)
		}
	})
}

// TestHeardOfSystemsServeOnTheSlowestNetworkAllowed has rounds that often end before their answers come.
func TestHeardOfSystemsServeOnTheSlowestNetworkAllowed(t *testing.T) {
	for _, s := range heardOfSystems() {
		plan := heardOfPlan(t, s.name, 0, "timeout=200ms", "latency=20ms", "sync-time=50ms")
		plan.Explore = true
		recipe, runner := compile(t, plan), &harness.Runner{}
		for seed := range uint64(10) {
			if summary := run(t, runner, recipe.Test(seed), harness.RunOptions{}); summary.Verdict != checker.Valid {
				t.Fatal(explain(summary))
			}
		}
	}
}

func TestHeardOfClustersAndThresholdsThatBreakARuleAreRefused(t *testing.T) {
	type refusal struct {
		system  string
		nodes   int
		options []string
		says    string
	}
	cases := []refusal{
		{"ate", 5, []string{"t=3", "e=3"}, "T ≥ 2(N−E), or a node can switch away from a decided value: T is 3 and E is 3, with 5 nodes"},
		{"ate", 5, []string{"e=2"}, "E ≥ N/2"},
		{"ate", 5, []string{"e=5"}, "E < N"},
		{"ate", 5, []string{"t=5"}, "T < N"},
		{"ate", 5, []string{"t=12"}, "T < N"},
		{"ate", 5, []string{"e=6"}, "T is 0 and E is 6"},
		{"ate", 5, []string{"e=2.5"}, "T is 5 and E is 2.5"},
		{"ate", 5, []string{"t=-1"}, "neither auto nor a number"},
		{"ate", 5, []string{"e=NaN"}, "neither auto nor a number"},
		{"ben-or", 5, []string{"eager=17"}, "from 0 to 16"},
	}
	for _, s := range heardOfSystems() {
		ratio := 2
		if s.subRounds == 1 {
			ratio = 3
		}
		cases = append(cases, refusal{s.name, ratio, nil, fmt.Sprintf("%s needs N > %df", s.name, ratio)})
		compile(t, heardOfPlan(t, s.name, ratio+1))
	}
	for _, c := range cases {
		if _, err := heardOfPlan(t, c.system, c.nodes, c.options...).Compile(); err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func heardOfPlan(t *testing.T, system string, nodes int, options ...string) harness.Plan {
	t.Helper()
	plan := harness.Plan{Test: harness.Test{System: system, Nodes: nodes, Backend: harness.Sim}}
	for _, option := range options {
		if err := plan.Set(harness.FieldSet, option); err != nil {
			t.Fatal(err)
		}
	}
	return plan
}
