package campaign

import (
	"os"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/systems"
)

// The seeds at which the workers' Raft goes badly wrong.
const (
	panics = 1_000_003 + iota
	spins
	recurses
	vanishes
)

func descend(depth int) int {
	if depth < 0 {
		return 0
	}
	return descend(depth+1) + 1
}

func TestMain(m *testing.M) {
	system, _ := systems.Lookup("raft")
	build := system.Protocol
	system.Protocol = func(spec node.Spec) (node.Protocol, error) {
		p, err := build(spec)
		boot := p.Boot
		p.Boot = func(env node.Env) node.Node {
			switch spec.Seed {
			case panics:
				panic("broken")
			case spins:
				for start := env.Now(); env.Now() == start; {
					_ = env.Self()
				}
			case recurses:
				os.Exit(descend(0))
			case vanishes:
				os.Exit(3)
			}
			return boot(env)
		}
		return p, err
	}
	Dispatch(nil, harness.Runner{System: system, Patience: 2 * time.Second})
	os.Exit(m.Run())
}

func cell(bug string, seeds uint64) Cell {
	return Cell{Seeds: seeds, Plan: harness.Plan{Test: harness.Test{System: "raft", Backend: harness.Sim, Bug: bug}, Explore: true}}
}

func begin(t testing.TB, spec Spec, cells ...Cell) *State {
	t.Helper()
	for _, c := range cells {
		spec.Add(c)
	}
	s := NewState(spec)
	if err := s.Create(t.TempDir()); err != nil {
		t.Fatal(err)
	}
	return s
}

func finish(t testing.TB, s *State) *results.Campaign {
	t.Helper()
	if err := s.Run(t.Context(), Options{Jobs: 2}); err != nil {
		t.Fatal(err)
	}
	return s.Result()
}
