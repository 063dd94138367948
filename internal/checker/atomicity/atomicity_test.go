package atomicity

import (
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

func check(t *testing.T, managers string) (checker.Result, error) {
	t.Helper()
	var ops []history.Op
	lines := "0 :invoke :transact [7 [1 1]]\n0 :info :transact [7 [1 1]]\n1 :invoke :read nil\n1 :ok :read " + managers + "\n"
	if _, err := history.ReadOps(strings.NewReader(lines), "history", func(op *history.Op) error { ops = append(ops, *op); return nil }); err != nil {
		t.Fatal(err)
	}
	return Check(ops)
}

func TestEveryManagerCommitsOrNone(t *testing.T) {
	for managers, want := range map[string]struct {
		rule  checker.Rule
		words string
	}{
		"[[1 0 [7] []] [1 0 [7] []]]":     {},
		"[[0 0 [] []] [0 0 [] []]]":       {},
		"[[1 0 [7] []] [0 0 [] [7]]]":     {PartialCommit, "7 committed at rm1 but undecided at rm2. Process 0 had left it unfinished"},
		"[[0 0 [] []] [1 0 [7] []]]":      {PartialCommit, "7 committed at rm2 but not at rm1"},
		"[[2 0 [7 8] []] [2 0 [8 7] []]]": {OutOfOrder, "7 in different places"},
		"[[1 0 [7] []] [2 0 [7 7] []]]":   {OutOfOrder, "7 in different places"},
		"[[0 0 [] []] [0 0 [] [7]]]":      {LeftUndecided, "7 still undecided at rm2"},
	} {
		got, err := check(t, managers)
		if err != nil || got.Rule != want.rule || (got.Verdict == checker.Valid) != (want.rule == "") || !strings.Contains(got.Explanation, want.words) {
			t.Errorf("%s: got %+v, %v", managers, got, err)
		}
	}
}

func TestManagersThatWereNeverComparedAreUnknown(t *testing.T) {
	if got, err := Check(nil); err != nil || got.Verdict != checker.Unknown {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestAMalformedReadIsNamed(t *testing.T) {
	for _, managers := range []string{"7", "[]", "[[1 0 [7]]]", "[[1 0 7 []] [1 0 [7] []]]"} {
		if _, err := check(t, managers); err == nil || !strings.Contains(err.Error(), "line 4") {
			t.Errorf("%s: got %v", managers, err)
		}
	}
}
