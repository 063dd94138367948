package harness

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/systems"
)

// correctPlans names each simulated system, and each workload under Raft.
func correctPlans() (plans []string) {
	for _, s := range systems.All() {
		if s.Outside == nil {
			plans = append(plans, "system="+s.Name)
		}
	}
	raft, _ := systems.Lookup("raft")
	for _, name := range raft.Serves()[1:] {
		plans = append(plans, "nodes=3 workload="+string(name))
	}
	return plans
}

// cutSeeds is how many runs of each plan are cut short.
const cutSeeds = 2

// cut ends each stream somewhere, as a kill does. One node's trace ends earlier still, as
// it may in containers, where each node has a connection of its own.
func cut(t *testing.T, dir string, draw *rand.Rand) {
	t.Helper()
	lagging := fmt.Appendf(nil, `"node":"n%d"`, 1+draw.IntN(3))
	for _, name := range []string{results.HistoryFile, results.MethodsFile, results.TraceFile, results.FaultsFile} {
		data, err := os.ReadFile(filepath.Join(dir, name))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		lines := slices.Collect(bytes.Lines(data[:len(data)*(50+draw.IntN(50))/100]))
		if name == results.TraceFile {
			from := draw.IntN(len(lines) + 1)
			lines = append(lines[:from], slices.DeleteFunc(lines[from:], func(line []byte) bool { return bytes.Contains(line, lagging) })...)
		}
		if err := errors.Join(err, results.WriteFile(dir, name, slices.Concat(lines...))); err != nil {
			t.Fatal(err)
		}
	}
}

func TestACutRunIsUnknown(t *testing.T) {
	for _, words := range correctPlans() {
		for seed := range uint64(cutSeeds) {
			test := mustTest(t, "time-limit=2s rate=40 "+words, false, seed)
			s, err := new(Runner).Run(t.Context(), test, RunOptions{Out: t.TempDir()})
			if err != nil {
				t.Fatal(err)
			}
			draw := rand.New(rand.NewPCG(seed, 0))
			for range 3 {
				cut(t, s.Dir, draw)
				stored, err := Load(t.Context(), nil, s.Dir, nil)
				if err != nil {
					t.Errorf("%s, seed %d: %v", words, seed, err)
				} else if got := stored.Summary(); got.Verdict != checker.Unknown {
					t.Errorf("%s, seed %d: %v: %s", words, seed, got.Findings()[0].Title(), got.Findings()[0].Explanation)
				}
			}
		}
	}
}

func TestAnInterruptConvictsNoCorrectSystem(t *testing.T) {
	for _, words := range correctPlans() {
		for seed := range uint64(cutSeeds) {
			// Every other interrupt comes while the cluster heals.
			at := 2 * time.Second
			if seed%2 == 1 {
				at = time.Duration(rand.New(rand.NewPCG(seed, 0)).Int64N(int64(at)))
			}
			ctx, interrupt := context.WithCancel(t.Context())
			s, err := new(Runner).Run(ctx, mustTest(t, "time-limit=2s rate=40 "+words, false, seed), RunOptions{Progress: func(s Status) {
				if s.Elapsed >= at-pulse {
					interrupt()
				}
			}})
			if interrupt(); err != nil {
				t.Errorf("%s, seed %d: %v", words, seed, err)
			} else if s.Verdict != checker.Unknown {
				t.Errorf("%s, seed %d: %v: %s", words, seed, s.Findings()[0].Title(), s.Findings()[0].Explanation)
			}
		}
	}
}

func TestAHoleInTheTraceConvictsNoProtocol(t *testing.T) {
	test := mustTest(t, "time-limit=2s nemesis=none", false, 1)
	var events []history.Event
	if _, err := new(Runner).Run(t.Context(), test, RunOptions{Event: func(e *history.Event) { events = append(events, *e) }}); err != nil {
		t.Fatal(err)
	}
	hole := slices.IndexFunc(events, func(e history.Event) bool { return e.Op == history.Apply && e.Time > time.Second })
	system, _ := systems.Lookup("raft")
	for trouble, want := range map[string]checker.Verdict{clusters.ErrTraceCut.Error(): checker.Unknown, "another trouble": checker.Invalid} {
		r := newRecords(test, system, nil)
		release, err := r.store(t.TempDir(), "run")
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(release)
		for i := range events {
			if i == hole {
				r.incident(&history.Incident{Time: events[i].Time, Type: history.Trouble, Text: trouble})
			} else {
				r.event(&events[i])
			}
		}
		live, err := r.conclude(t.Context(), func(*results.Run) *results.Diagram { return nil })
		if err != nil {
			t.Fatal(err)
		}
		stored, err := Load(t.Context(), nil, live.Dir, nil)
		if err != nil {
			t.Fatal(err)
		}
		if live.Verdict != want || stored.Summary().Verdict != want {
			t.Errorf("after %q, got %+v, and from its directory %+v", trouble, live, stored.Summary())
		}
	}
}
