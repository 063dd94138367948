package results

import (
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
)

func TestNotCheckedNamesSkippedChecksAndRepeatsNoFinding(t *testing.T) {
	s := &Summary{Skipped: []checker.Name{checker.PCon}, Checks: map[checker.Name]checker.Result{
		checker.Linearizable: {}, checker.Progress: {}, checker.Crash: {},
		checker.QTree: {Verdict: checker.Invalid, Explanation: "It forks. (An epoch is a term.)"},
		checker.ADO:   {Verdict: checker.Invalid, Warnings: []string{"Also broken, fork: It forks.", "Also broken, other: It skips."}},
	}}
	want := []string{"pcon did not run, although the system supports it", "ado: Also broken, other: It skips."}
	if got := s.NotChecked(); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestVisibility(t *testing.T) {
	type checks = map[checker.Name]checker.Result
	good, bad := checker.Result{Verdict: checker.Valid}, checker.Result{Verdict: checker.Invalid}
	for want, c := range map[string]checks{
		"":                  {checker.Linearizable: good, checker.QTree: good},
		"Clients saw this.": {checker.Linearizable: good, checker.Atomicity: bad},
		"Clients saw this, although the quorums in the trace agree.":       {checker.Linearizable: bad, checker.QTree: good},
		"No client could see this yet: the history is still linearizable.": {checker.Linearizable: good, checker.QTree: bad},
		"No client got a wrong answer: the history is linearizable.":       {checker.Linearizable: good, checker.Crash: bad},
	} {
		s := &Summary{Verdict: checker.Valid, Checks: c}
		for _, result := range c {
			s.Verdict = s.Verdict.Worse(result.Verdict)
		}
		if got := s.Visibility(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
