package qtree_test

import (
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/history"
)

func TestATraceMayNameCommandsByOtherValues(t *testing.T) {
	acknowledge := func(commands ...string) *qtree.Checker {
		check := qtree.New(qtree.Options{Model: qtree.SMR, Clients: true, Value: strings.ToUpper})
		tracetest.Feed(check, tracetest.Parse(t, "a add 1 parent=0 value=Z | b add 2 parent=0 value=X | b commit 2"))
		for _, command := range commands {
			check.Op(&history.Op{Type: history.Invoke, Command: command})
			check.Op(&history.Op{Type: history.OK, Command: command})
		}
		return check
	}
	check := acknowledge("x")
	if got := check.Result(true); got.Rule != "" || check.Command("X") != "x" {
		t.Errorf("X stands for %q, and the result is %+v", check.Command("X"), got)
	}
	if got := acknowledge("x", "z").Result(true); got.Rule != qtree.LostWrite || !strings.Contains(got.Explanation, "in which a proposed it") {
		t.Errorf("a write on a dead branch gives %+v", got)
	}
}
