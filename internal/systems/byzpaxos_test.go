package systems_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/checker/pcon"
	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/history"
)

func TestTwoLiarsOfFourMakeBPConChooseTwoValues(t *testing.T) {
	for _, proof := range []string{"signatures", "relay"} {
		outcome := play(t, parse(t, "system bpcon\nset proof="+proof+`
			set byzantine=2
			byzantine n1,n2
			until elect n1
			fault byzantine equivocate n3 seed=1
			write 0 1 via n4
			until apply n3,n4 tree=1
			wait 10ms`))
		applied := map[history.Node]string{}
		for _, e := range outcome.Events {
			if e.Op == history.Apply && e.Tree == "1" {
				applied[e.Node] = e.Value
			}
		}
		checks := outcome.Summary.Checks
		if applied["n3"] != history.NoopValue || !strings.Contains(applied["n4"], "write") ||
			checks[checker.QTree].Rule != ledger.RoundReused || checks[checker.PCon].Rule != pcon.TwoProposals {
			t.Errorf("%s: the nodes applied %v, and %s", proof, applied, explain(outcome.Summary))
		}
	}
}

func TestBPConHearsEveryLieAndRejectsWhatItCan(t *testing.T) {
	for proof, missing := range map[string][]string{"signatures": {"forged-1b"}, "relay": nil} {
		plan := harness.Plan{Test: harness.Test{System: "bpcon", Backend: harness.Sim}, Explore: true}
		if err := plan.Set(harness.FieldSet, "proof="+proof); err != nil {
			t.Fatal(err)
		}
		missing = append(missing, "malformed", "not-the-leader", "invented-command", "bad-signature", "bad-certificate",
			"second-1b", "second-1c", "second-2av", "second-2b")
		for i := range missing {
			missing[i] = "reject " + missing[i]
		}
		for lie := clusters.Lie(1); lie <= clusters.AllLies; lie <<= 1 {
			missing = append(missing, "lie "+lie.String())
		}
		recipe, runner := compile(t, plan), &harness.Runner{}
		for seed := uint64(0); seed < 300 && len(missing) > 0; seed++ {
			test := recipe.Test(seed)
			run(t, runner, test, harness.RunOptions{Event: func(e *history.Event) {
				if e.Op == history.Reject && !slices.Contains(test.Byzantine.Names(), e.For) {
					t.Errorf("seed %d: %s rejected a message of the honest %s as %s", seed, e.Node, e.For, e.Value)
				}
				if e.Op == history.Lie || e.Op == history.Reject {
					missing = slices.DeleteFunc(missing, func(m string) bool { return m == string(e.Op)+" "+e.Value })
				}
			}})
		}
		if len(missing) > 0 {
			t.Errorf("%s: never seen: %q", proof, missing)
		}
	}
}
