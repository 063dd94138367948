package systems_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/systems"
)

// The tests in this file hold for every row of the table.

// variant is a system with one of its sets of options.
type variant struct {
	name string
	plan harness.Plan
}

func variants(t testing.TB) (all []variant) {
	for _, s := range systems.All() {
		if s.Outside != nil {
			continue
		}
		for _, options := range append([][]string{nil}, s.Variants...) {
			v := variant{s.Name, harness.Plan{Test: harness.Test{System: s.Name, Backend: harness.Sim}}}
			for _, option := range options {
				if v.name += "," + option; v.plan.Set(harness.FieldSet, option) != nil {
					t.Fatalf("%s is no variant", v.name)
				}
			}
			all = append(all, v)
		}
	}
	return all
}

func compile(t testing.TB, p harness.Plan) *harness.Recipe {
	t.Helper()
	recipe, err := p.Compile()
	if err != nil {
		t.Fatal(err)
	}
	return recipe
}

func run(t testing.TB, runner *harness.Runner, test *harness.Test, opts harness.RunOptions) *results.Summary {
	t.Helper()
	summary, err := runner.Run(t.Context(), test, opts)
	if err != nil {
		t.Fatal(err)
	}
	return summary
}

func TestCorrectProtocolsRaiseNoAlarm(t *testing.T) {
	for _, v := range variants(t) {
		t.Run(v.name, func(t *testing.T) {
			t.Parallel()
			v.plan.Explore = true
			recipe, runner, struck := compile(t, v.plan), &harness.Runner{}, map[string]int{}
			for seed := range uint64(100) {
				summary := run(t, runner, recipe.Test(seed), harness.RunOptions{})
				if summary.Verdict != checker.Valid {
					t.Fatal(explain(summary))
				}
				for name, n := range summary.Faults {
					struck[name] += n
				}
			}
			for _, name := range recipe.Usual().Nemeses {
				if struck[string(name)] == 0 {
					t.Errorf("the nemesis %s never struck", name)
				}
			}
		})
	}
}

func TestAStoredRunReplaysByteForByte(t *testing.T) {
	for _, v := range variants(t) {
		t.Run(v.name, func(t *testing.T) {
			t.Parallel()
			v.plan.Explore = true
			opts := harness.RunOptions{Out: t.TempDir()}
			first := run(t, &harness.Runner{}, compile(t, v.plan).Test(7), opts)
			stored, err := harness.LoadTest(nil, first.Dir)
			if err != nil {
				t.Fatal(err)
			}
			second := run(t, &harness.Runner{}, stored, opts)
			for _, name := range []string{results.TestFile, results.HistoryFile, results.TraceFile, results.FaultsFile} {
				a, _ := os.ReadFile(filepath.Join(first.Dir, name))
				b, _ := os.ReadFile(filepath.Join(second.Dir, name))
				if len(a) == 0 || !bytes.Equal(a, b) {
					t.Errorf("%s is empty or differs", name)
				}
			}
			loaded, err := harness.Load(t.Context(), nil, first.Dir, nil)
			if err != nil {
				t.Fatal(err)
			}
			if got, want := explain(loaded.Summary()), explain(first); got != want {
				t.Errorf("read back, the run is %s\nand it was %s", got, want)
			}
		})
	}
}

// hunt returns the first invalid run from a seed on, or nil when more says so.
func hunt(t testing.TB, recipe *harness.Recipe, seed uint64, more func(runs int) bool) (summary *results.Summary, runs int) {
	for runner := (&harness.Runner{}); more(runs); seed++ {
		runs++
		if summary := run(t, runner, recipe.Test(seed), harness.RunOptions{}); summary.Verdict == checker.Invalid {
			return summary, runs
		}
	}
	return nil, runs
}

func buggy(system, bug string) harness.Plan {
	return harness.Plan{Test: harness.Test{System: system, Bug: bug, Backend: harness.Sim}, Explore: true}
}

func TestTheSearchFindsEveryBug(t *testing.T) {
	const mostRuns = 20_000
	for _, s := range systems.All() {
		for _, bug := range s.Bugs {
			t.Run(s.Name+"/"+bug.Name, func(t *testing.T) {
				t.Parallel()
				summary, runs := hunt(t, compile(t, buggy(s.Name, bug.Name)), 1, func(runs int) bool { return runs < mostRuns })
				if summary == nil {
					t.Fatalf("not found in %d runs", runs)
				}
				t.Logf("found in %d runs: %s", runs, summary.Findings()[0].Title())
			})
		}
	}
}

// FuzzMessages starts from the messages that each protocol really sends.
func FuzzMessages(f *testing.F) {
	var tables []wire.Table
	for i, v := range variants(f) {
		v.plan.Explore = true
		test := compile(f, v.plan).Test(3)
		protocol, err := (*systems.Catalog)(nil).Build(test.Spec())
		if err != nil {
			f.Fatal(err)
		}
		tables = append(tables, protocol.Messages)
		var seen []string
		run(f, &harness.Runner{}, test, harness.RunOptions{Tap: func(_, _ node.ID, m wire.Message) bool {
			if kind := fmt.Sprintf("%T", m); !slices.Contains(seen, kind) {
				seen = append(seen, kind)
				f.Add(uint8(i), protocol.Messages.Append(nil, m))
			}
			return true
		}})
	}
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		table := tables[int(which)%len(tables)]
		m, err := table.Decode(data)
		if err != nil {
			return
		}
		once := table.Append(nil, m)
		again, err := table.Decode(once)
		if err != nil || !bytes.Equal(once, table.Append(nil, again)) {
			t.Errorf("%T does not survive a second encoding: %v", m, err)
		}
	})
}
