package report

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/results"
)

func TestAProcedureIsOpenedUpIntoItsCalls(t *testing.T) {
	call := func(lines *[]history.Op, process history.Process, f history.Func, from, to time.Duration) {
		*lines = append(*lines,
			history.Op{Index: len(*lines), Time: from, Type: history.Invoke, Process: process, F: f},
			history.Op{Index: len(*lines) + 1, Time: to, Type: history.OK, Process: process, F: f})
	}
	run := &results.Run{}
	call(&run.Ops, 0, "set", 0, 10)
	call(&run.Ops, 0, "lookup", 10, 30)
	call(&run.Methods, 0, "earlier", 0, 10)
	call(&run.Methods, 0, "first", 10, 20)
	call(&run.Methods, 1, "rival", 15, 25)
	call(&run.Methods, 0, "second", 20, 30)
	call(&run.Methods, 0, "later", 30, 40)
	var got []string
	for _, row := range methodsOf(results.Finding{Result: checker.Result{Ops: run.Ops[3:]}}, run).Rows {
		got = append(got, fmt.Sprint(row.First().F, " ", row.Blamed))
	}
	if want := []string{"first true", "rival false", "second true"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
