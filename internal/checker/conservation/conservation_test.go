package conservation

import (
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

const funded = "0 :invoke :deposit [0 10];0 :ok :deposit [0 10];"

func check(t *testing.T, text string) (checker.Result, error) {
	t.Helper()
	return Check(parse(t, funded+text), nil, false)
}

func parse(t *testing.T, text string) (ops []history.Op) {
	t.Helper()
	lines := strings.ReplaceAll(text, ";", "\n") + "\n"
	if _, err := history.ReadOps(strings.NewReader(lines), "history", func(op *history.Op) error { ops = append(ops, *op); return nil }); err != nil {
		t.Fatal(err)
	}
	return ops
}

func TestOnlyATransferThatDiedWithMoneyInHandExcusesALoss(t *testing.T) {
	const asked, paid = "1 :invoke :withdraw 4;", "1 :invoke :withdraw 4;1 :ok :withdraw 4;"
	ops := parse(t, funded+"1 :invoke :transfer [0 1 4];1 :info :transfer [0 1 4];2 :invoke :read nil;2 :ok :read [6 0]")
	for methods, want := range map[string]checker.Rule{
		asked + "1 :info :withdraw 4": "",
		asked + "1 :ok :withdraw 0":   MoneyLost,
		paid:                          "",
		paid + "1 :invoke :deposit 4;1 :info :deposit 4": "",
		paid + "1 :invoke :deposit 4;1 :ok :deposit 4":   MoneyLost,
	} {
		if got, err := Check(ops, parse(t, methods), true); err != nil || got.Rule != want || want == "" && got.Verdict != checker.Valid {
			t.Errorf("after %s: got %+v and %v, want %q", methods, got, err, want)
		}
	}
}

func TestAReadFindsTheMoneyLessWhatIsUnderWay(t *testing.T) {
	const begin, end, die = "1 :invoke :transfer [0 1 4];", "1 :ok :transfer [0 1 4];", "1 :info :transfer [0 1 4];"
	read := func(balances string) string { return "2 :invoke :read nil;2 :ok :read " + balances }
	for name, c := range map[string]struct {
		history string
		want    checker.Rule
	}{
		"at rest":                      {begin + end + read("[6 4]"), ""},
		"halfway":                      {begin + read("[6 0]"), ""},
		"counted twice":                {"2 :invoke :read nil;" + begin + end + "2 :ok :read [10 4]", ""},
		"died halfway":                 {begin + die + read("[6 0]"), ""},
		"a deposit in doubt":           {"1 :invoke :deposit [1 3];1 :info :deposit [1 3];" + read("[10 3]"), ""},
		"never deposited":              {begin + end + read("[6 0]"), MoneyLost},
		"more missing than under way":  {begin + read("[5 0]"), MoneyLost},
		"more missing than died":       {begin + die + read("[2 3]"), MoneyLost},
		"deposited twice":              {begin + end + read("[6 8]"), MoneyCreated},
		"counted twice after a death":  {begin + die + read("[10 4]"), MoneyCreated},
		"a deposit that failed counts": {"1 :invoke :deposit [1 3];1 :fail :deposit [1 3];" + read("[10 3]"), MoneyCreated},
	} {
		got, err := check(t, c.history)
		if err != nil || got.Rule != c.want || (got.Verdict == checker.Valid) != (c.want == "") {
			t.Errorf("%s: got %+v, %v; want %q", name, got, err, c.want)
		}
	}
}

func TestMoneyThatWasNeverCountedIsUnknown(t *testing.T) {
	if got, err := check(t, ""); err != nil || got.Verdict != checker.Unknown {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestAMalformedLineIsNamed(t *testing.T) {
	for _, text := range []string{"1 :invoke :read nil;1 :ok :read 7", ";1 :invoke :transfer [0 1 :all]"} {
		if _, err := check(t, text); err == nil || !strings.Contains(err.Error(), "line 4") {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
