package harness

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// runDeaf simulates a cluster that never serves, on a backend that answers as ping does.
func runDeaf(t *testing.T, ping func(*loop.Task) error) *run {
	t.Helper()
	system := raftWith(func(node.Protocol, node.Env) node.Node { return deaf{} })
	test := mustTest(t, "time-limit=1s nemesis=none", false, 1)
	r := &run{ctx: t.Context(), test: test, records: newRecords(test, system, nil), ping: ping}
	if err := r.divide(); err != nil {
		t.Fatal(err)
	}
	new(Runner).simulate(r)
	return r
}

func TestALapseOfTheHarnessOrTheEngineConvictsNoCluster(t *testing.T) {
	takes := func(d time.Duration) func(*loop.Task) error {
		return func(t *loop.Task) error {
			t.Sleep(d)
			return nil
		}
	}
	for name, c := range map[string]struct {
		ping func(*loop.Task) error
		want checker.Verdict
	}{
		"it answers slowly":        {takes(time.Second), checker.Invalid},
		"it hangs for good":        {takes(time.Hour), checker.Unknown},
		"it hangs again and again": {takes(5 * time.Second), checker.Unknown},
		"it refuses":               {func(*loop.Task) error { return errors.New("refused") }, checker.Unknown},
	} {
		r := runDeaf(t, c.ping)
		s, err := r.judge(t.Context(), true, r.linearizability())
		if err != nil || s.Verdict != c.want || strings.Contains(strings.Join(s.Reasons, ""), "did not answer") != (c.want == checker.Unknown) {
			t.Errorf("%s: got %+v, %v", name, s, err)
		}
	}
}

func TestAStallConvictsOnlyARunThatEndedInOrder(t *testing.T) {
	for complete, want := range map[bool]checker.Verdict{true: checker.Invalid, false: checker.Unknown} {
		r := runDeaf(t, nil)
		if s, err := r.judge(t.Context(), complete, r.linearizability()); err != nil || s.Verdict != want {
			t.Errorf("complete is %v: got %+v, %v", complete, s, err)
		}
	}
}
