package terminal

import (
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

func explained(r checker.Result) string {
	p := newPrinter(Options{})
	p.explain(r)
	return p.out.String()
}

func TestForkIsDrawnOnlyWhereAnEdgeReachesOverACommit(t *testing.T) {
	commit := history.Event{Node: "n1", Op: history.Commit, Round: history.NewRound(2, 5)}
	add := history.Event{Node: "n2", Op: history.Add, Round: history.NewRound(3, 5), Parent: history.NewRound(1, 4)}
	const want = `
    ┌─○ [1,4]
    │ ■ [2,5]  committed, so every later round must build on it
    └─○ [3,5]  built on [1,4] by n2
`
	if got := explained(checker.Result{Events: []history.Event{commit, add}}); !strings.HasPrefix(got, want) {
		t.Errorf("got%s", got)
	}
	add.Parent = commit.Round
	if got := explained(checker.Result{Events: []history.Event{commit, add}}); strings.Contains(got, "┌") {
		t.Errorf("a straight line is drawn as a fork:%s", got)
	}
}

func TestWitnessBarsOverlapWhereCallsDid(t *testing.T) {
	var ops []history.Op
	for i, line := range []struct {
		process history.Process
		kind    history.OpType
	}{{1, history.Invoke}, {2, history.Invoke}, {2, history.Info}, {1, history.OK}, {3, history.Invoke}, {3, history.OK}} {
		ops = append(ops, history.Op{Index: i, Process: line.process, Type: line.kind, F: history.Write, Value: history.Int(int64(line.process))})
	}
	const want = `
    #0  process 1  ├─────┤       write 1, ok
    #1  process 2    ├╌╌╌╌╌╌╌╌╌  write 2, info
    #4  process 3          ├─┤   write 3, ok
`
	if got := explained(checker.Result{Ops: ops}); got != want {
		t.Errorf("got%s", got)
	}
}

func TestLongEvidenceKeepsBothEnds(t *testing.T) {
	var events []history.Event
	for i := range uint64(100) {
		events = append(events, history.Event{Node: "n1", Op: history.Vote, Round: history.NewRound(i + 1)})
	}
	got := explained(checker.Result{Events: events})
	if !strings.Contains(got, "vote 1\n") || !strings.Contains(got, "… 88 more") || !strings.HasSuffix(got, "vote 100\n") {
		t.Errorf("got%s", got)
	}
}
