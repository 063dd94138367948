// Package scenario plays text scripts against simulated clusters, under all the checks
// of a real run. A script shows a planted bug in a few steps, or pins down what a
// protocol does in one situation. docs/scenarios.md has the language.
package scenario

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/results"
)

// Script is a parsed scenario.
type Script struct {
	// Plan holds the header. Its Bug may be cleared before Play.
	Plan harness.Plan
	// Expects lists what the checks must find with the bug.
	Expects []Expectation
	steps   []line
}

// Expectation is a rule that a check must name.
type Expectation struct {
	Check checker.Name
	Rule  checker.Rule
	// Words must stand in the explanation.
	Words string
}

type line struct {
	number int
	words  []string
}

// Outcome is all that a scenario came to.
type Outcome struct {
	Summary *results.Summary
	// Events and Messages end with the script. Ops go on through the healing.
	Events   []history.Event
	Messages []Delivery
	Ops      []history.Op
}

// Delivery is a message between nodes that arrived.
type Delivery struct {
	From, To node.ID
	Message  wire.Message
}

// clients is enough for each call of a script to find one that is free.
const clients = 16

// Parse reads a script. Its steps are checked as they are played.
func Parse(text string) (*Script, error) {
	s := &Script{Plan: harness.Plan{Test: harness.Test{
		Backend: harness.Sim, Seed: 1, Steady: true, Concurrency: clients, Schedule: nemesis.Schedule{},
	}}}
	for i, raw := range strings.Split(text, "\n") {
		raw, _, _ = strings.Cut(raw, "#")
		words := strings.Fields(raw)
		if len(words) == 0 {
			continue
		}
		var err error
		switch key := words[0]; {
		case key == "expect" && len(words) >= 3:
			s.Expects = append(s.Expects, Expectation{checker.Name(words[1]), checker.Rule(words[2]), strings.Join(words[3:], " ")})
		case key == "seed" && len(words) == 2:
			s.Plan.Seed, err = strconv.ParseUint(words[1], 10, 64)
		case key == "byzantine" && len(words) == 2:
			err = s.Plan.Byzantine.UnmarshalText([]byte(words[1]))
		case slices.Contains(harness.Fields(), harness.Field(key)) && len(words) == 2:
			err = s.Plan.Set(harness.Field(key), words[1])
		default:
			s.steps = append(s.steps, line{i + 1, words})
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", i+1, err)
		}
	}
	return s, nil
}

// Play runs the script. If out is not empty, a run directory is made there.
func (s *Script) Play(out string) (*Outcome, error) {
	recipe, err := s.Plan.Compile()
	if err != nil {
		return nil, err
	}
	t := recipe.Test(s.Plan.Seed)
	p := &player{timeout: t.Settings.Duration("timeout"), outcome: &Outcome{}}
	var failed error
	p.outcome.Summary, err = new(harness.Runner).Run(context.Background(), t, harness.RunOptions{
		Out: out, Tap: p.tap, Event: p.event, Op: func(op *history.Op) { p.outcome.Ops = append(p.outcome.Ops, *op) },
		Direct: func(stage harness.Stage) {
			p.Stage = stage
			for _, l := range s.steps {
				if err := p.step(l.words[0], l.words[1:]); err != nil {
					failed = fmt.Errorf("line %d, %q, at %v: %w", l.number, strings.Join(l.words, " "), stage.Task.Now(), err)
					break
				}
			}
			p.rules, p.over = nil, true
		},
	})
	if err != nil {
		return nil, err
	}
	return p.outcome, failed
}
