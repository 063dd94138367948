package shrink

import (
	"errors"
	"reflect"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/results"
)

func usual(t *testing.T, bug string) (*harness.Test, *results.Summary) {
	t.Helper()
	recipe, err := harness.Plan{Test: harness.Test{Backend: harness.Sim, Bug: bug}}.Compile()
	if err != nil {
		t.Fatal(err)
	}
	for seed := uint64(1); ; seed++ {
		s, err := new(harness.Runner).Run(t.Context(), recipe.Test(seed), harness.RunOptions{})
		if err != nil {
			t.Fatal(err)
		}
		if bug == "" || s.Verdict == checker.Invalid {
			return recipe.Test(seed), s
		}
	}
}

func TestAFailureShrinksAndStillBreaksItsRule(t *testing.T) {
	for _, bug := range []string{"local-read", "vote-by-length"} {
		big, before := usual(t, bug)
		original := big.Clone()
		small, err := Shrink(t.Context(), big, Options{Runner: &harness.Runner{}})
		if err != nil {
			t.Fatal(err)
		}
		after, err := new(harness.Runner).Run(t.Context(), small, harness.RunOptions{Out: t.TempDir()})
		if err != nil {
			t.Fatal(err)
		}
		want := before.Findings()[0]
		if got := after.Checks[want.Check]; got.Verdict != checker.Invalid || got.Rule != want.Rule || after.FaultCount() > 6 || after.Ops.Total() > 20 {
			t.Errorf("%s: %d faults and %d operations shrank to %+v", bug, before.FaultCount(), before.Ops.Total(), after)
		}
		stored, err := harness.LoadTest(nil, after.Dir)
		if err != nil {
			t.Fatal(err)
		}
		again, err := new(harness.Runner).Run(t.Context(), stored, harness.RunOptions{})
		if err != nil || !reflect.DeepEqual(again.Checks, after.Checks) {
			t.Errorf("%s: the stored test replays to %+v, %v", bug, again, err)
		}
		if twin, _ := Shrink(t.Context(), big, Options{Runner: &harness.Runner{}}); !reflect.DeepEqual(twin, small) || !reflect.DeepEqual(big, original) {
			t.Errorf("%s: shrinking twice gave two results, or changed its input", bug)
		}
	}
}

func TestAValidRunDoesNotShrink(t *testing.T) {
	test, _ := usual(t, "")
	if _, err := Shrink(t.Context(), test, Options{Runner: &harness.Runner{}}); !errors.Is(err, ErrNoFailure) {
		t.Errorf("got %v", err)
	}
}
