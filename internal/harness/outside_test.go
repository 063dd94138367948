package harness

import (
	"errors"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/outside"
)

// stalled returns a run of a system with no trace, whose one write ended as given.
func stalled(t *testing.T, trace outside.Trace, checks []checker.Name, outcome history.Op) *run {
	t.Helper()
	recipe, err := Plan{Test: Test{Checks: checks, Definition: &outside.Definition{
		Name: "kv", Image: "kv", Ports: map[string]uint16{"kv": 1}, Client: []string{"kv"}, Trace: trace,
	}}}.Compile()
	if err != nil {
		t.Fatal(err)
	}
	r := &run{test: recipe.Test(1), loop: loop.NewVirtual()}
	r.records = newRecords(r.test, recipe.system, nil)
	outcome.Index, outcome.Time, outcome.F, outcome.Value = 1, 2, history.Write, history.List(history.Int(0), history.Int(1))
	r.op(&history.Op{Type: history.Invoke, Time: 1, F: outcome.F, Value: outcome.Value})
	r.op(&outcome)
	r.note(history.Healed, 1, "healed")
	(&operator{run: r}).doubtClient()
	r.note(history.Stalled, 0, "")
	return r
}

func TestAClientThatNeverWorkedConvictsNoCluster(t *testing.T) {
	for outcome, want := range map[history.OpType]checker.Verdict{history.Fail: checker.Unknown, history.OK: checker.Invalid} {
		r := stalled(t, outside.NoTrace, nil, history.Op{Type: outcome, Error: "wrong password"})
		s, err := r.judge(t.Context(), true, r.linearizability())
		if err != nil || s.Verdict != want || strings.Contains(strings.Join(s.Reasons, ""), "wrong password") != (want == checker.Unknown) {
			t.Errorf("got %+v, %v", s, err)
		}
	}
}

func TestAnEventThatWasDroppedConvictsNoProtocol(t *testing.T) {
	recipe, err := Plan{}.Compile()
	if err != nil {
		t.Fatal(err)
	}
	for trouble, want := range map[error]checker.Verdict{clusters.ErrTraceCut: checker.Unknown, errors.New("another"): checker.Invalid} {
		r := &run{test: recipe.Test(1), loop: loop.NewVirtual()}
		r.records = newRecords(r.test, recipe.system, nil)
		r.Trouble(trouble)
		r.event(&history.Event{Node: "n1", Op: history.Commit, Round: history.NewRound(1, 1)})
		s, err := r.judge(t.Context(), true, r.linearizability())
		if err != nil || s.Verdict != want {
			t.Errorf("after the trouble %q, got %+v, %v", trouble, s, err)
		}
	}
}

func TestATraceThatWasAskedForMayNotBeMissing(t *testing.T) {
	for _, c := range []struct {
		trace    outside.Trace
		checks   []checker.Name
		optional bool
	}{
		{outside.MaybeTrace, nil, true},
		{outside.MaybeTrace, []checker.Name{checker.Linearizable, checker.QTree}, false},
		{outside.SMRTrace, nil, false},
		{outside.SingleDecreeTrace, nil, false},
	} {
		r := stalled(t, c.trace, c.checks, history.Op{Type: history.OK})
		s, err := r.judge(t.Context(), true, r.linearizability())
		if err != nil {
			t.Fatal(err)
		}
		if inside, ran := s.Checks[checker.QTree]; s.OutsideOnly != c.optional || ran == c.optional || inside.Verdict != checker.Unknown {
			t.Errorf("%+v: got %+v", c, s)
		}
	}
}
