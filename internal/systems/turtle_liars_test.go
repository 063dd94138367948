package systems_test

import (
	"slices"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	turtlecheck "github.com/adochaos/adochaos/internal/checker/turtle"
	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
)

func TestEveryLieIsToldToTurtles(t *testing.T) {
	for _, name := range turtleSystems()[3:] {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			plan, seen := turtlePlan(t, name), map[string]bool{}
			plan.Explore, plan.Nodes = true, lookup(t, name).Nodes
			recipe, runner := compile(t, plan), &harness.Runner{}
			for seed := range uint64(40) {
				run(t, runner, recipe.Test(seed), harness.RunOptions{Event: func(e *history.Event) {
					if e.Op == history.Lie || e.Op == history.Reject {
						seen[e.Value] = true
					}
				}})
			}
			want := []string{"twin", "ill-formed", "bad-signature", "bad-evidence", "unfounded-chain", "forged-command"}
			for lie := clusters.Lie(1); lie <= clusters.AllLies; lie <<= 1 {
				want = append(want, lie.String())
			}
			if want = slices.DeleteFunc(want, func(what string) bool { return seen[what] }); len(want) > 0 {
				t.Errorf("never told or never rejected: %v", want)
			}
		})
	}
}

func TestOneLiarTooManyBreaksATurtle(t *testing.T) {
	for _, name := range turtleSystems()[3:] {
		for _, fault := range []nemesis.Name{nemesis.Byzantine, nemesis.Twins} {
			t.Run(name+"/"+string(fault), func(t *testing.T) {
				t.Parallel()
				plan := turtlePlan(t, name, "byzantine=2")
				plan.Explore, plan.Nodes, plan.Nemeses = true, lookup(t, name).Nodes, []nemesis.Name{fault}
				recipe, runner := compile(t, plan), &harness.Runner{}
				for seed := range uint64(300) {
					if run(t, runner, recipe.Test(seed), harness.RunOptions{}).Checks[checker.Turtle].Rule == turtlecheck.Agreement {
						t.Logf("seed %d", seed)
						return
					}
				}
				t.Error("turtle-agreement held in 300 runs")
			})
		}
	}
}

// The turtles promise no progress while a node lies, and PBFT does.
func TestLiarsAmongTurtlesStopWhenTheRunHeals(t *testing.T) {
	for name, goOn := range map[string]bool{"bft-one-step-turtle": false, "bft-lower-bound-turtle": false, "pbft": true} {
		plan := turtlePlan(t, name)
		plan.TimeLimit = settings.Duration(time.Second)
		plan.Schedule = nemesis.Schedule{{Faults: []nemesis.Fault{{Nemesis: nemesis.Byzantine, Shape: nemesis.Shape(clusters.LieToClients.String())}}}}
		var last time.Duration
		summary := run(t, &harness.Runner{}, compile(t, plan).Test(1), harness.RunOptions{Event: func(e *history.Event) {
			if e.Op == history.Lie {
				last = e.Time
			}
		}})
		if last == 0 || last > time.Second != goOn || summary.Verdict != checker.Valid {
			t.Errorf("the last lie came at %v in %s", last, explain(summary))
		}
	}
}

// The bounds on what a node accepts must leave room for the longest honest messages.
func TestNoHonestTurtleIsRejectedAtTheLargestBatch(t *testing.T) {
	plan := turtlePlan(t, "bft-lower-bound-turtle", "batch=128", "snapshot-every=4096")
	plan.Concurrency, plan.Rate, plan.TimeLimit = 400, 2000, settings.Duration(2*time.Second)
	test, longest := compile(t, plan).Test(1), uint64(0)
	summary := run(t, &harness.Runner{}, test, harness.RunOptions{Event: func(e *history.Event) {
		switch {
		case e.Op == history.Output:
			longest = max(longest, e.Round.Part(1)-e.Parent.Part(0))
		case e.Op == history.Reject && !test.Byzantine.Has(node.ParseID(e.For)):
			t.Errorf("%s rejected a message of %s as %s", e.Node, e.For, e.Value)
		}
	}})
	if summary.Verdict != checker.Valid || longest < 128 {
		t.Errorf("at most %d commands were decided at once, and %s", longest, explain(summary))
	}
}
