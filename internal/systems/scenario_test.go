package systems_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness/scenario"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/systems"
)

const scenarios = "testdata/scenarios"

func explain(s *results.Summary) string {
	lines := append([]string{s.Title() + ": " + s.Verdict.String()}, s.Reasons...)
	for _, f := range s.Findings() {
		if f.Verdict != checker.Valid {
			lines = append(lines, f.Title()+": "+f.Explanation)
		}
	}
	return strings.Join(lines, "\n")
}

// play stores its run in the folder that ADOCHAOS_OUT names, if any.
func play(t *testing.T, s *scenario.Script) *scenario.Outcome {
	t.Helper()
	outcome, err := s.Play(os.Getenv("ADOCHAOS_OUT"))
	if err != nil {
		t.Fatalf("with the bug %q: %v", s.Plan.Bug, err)
	}
	return outcome
}

func parse(t testing.TB, text string) *scenario.Script {
	t.Helper()
	s, err := scenario.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func load(t testing.TB, path string) *scenario.Script {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return parse(t, string(text))
}

func TestScenarios(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(scenarios, "*", "*.txt"))
	for _, path := range paths {
		t.Run(strings.TrimSuffix(strings.TrimPrefix(filepath.ToSlash(path), scenarios+"/"), ".txt"), func(t *testing.T) {
			s := load(t, path)
			if s.Plan.Bug != "" {
				summary := play(t, s).Summary
				for _, want := range s.Expects {
					if got := summary.Checks[want.Check]; got.Verdict != checker.Invalid || got.Rule != want.Rule || !strings.Contains(got.Explanation, want.Words) {
						t.Errorf("want %s to name %s, got %s", want.Check, want.Rule, explain(summary))
					}
				}
			}
			s.Plan.Bug = ""
			if summary := play(t, s).Summary; summary.Verdict != checker.Valid {
				t.Errorf("without a bug: %s", explain(summary))
			}
		})
	}
}

func TestEveryBugHasItsScenario(t *testing.T) {
	for _, system := range systems.All() {
		for _, bug := range system.Bugs {
			t.Run(system.Name+"/"+bug.Name, func(t *testing.T) {
				s := load(t, filepath.Join(scenarios, system.Name, bug.Name+".txt"))
				if s.Plan.System != system.Name || s.Plan.Bug != bug.Name || len(s.Expects) == 0 {
					t.Errorf("the scenario must name its system and bug, and expect a rule to break")
				}
			})
		}
	}
}
