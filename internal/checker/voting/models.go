package voting

import (
	"fmt"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/checker"
)

// Model is a node of the paper's refinement tree.
type Model struct {
	name string
	// above names the models that it refines, from the root down.
	above []string
	// guards holds theirs and then its own, so the most abstract comes first.
	guards          []guard
	readsCandidates bool
}

// guard is one condition of a model's rounds.
type guard struct {
	rule checker.Rule
	// name is the paper's, and model that of the model which brings the guard in.
	name, model string
	// check returns the guard's first break in logical time, or nil.
	check func(*instance) *finding
	// lack says that a break rests on the absence of a line.
	lack bool
	// needsCandidates says that a trace without any cannot be held to the guard.
	needsCandidates bool
}

// refine returns the model that adds guards to parent, which is nil for the root.
func refine(parent *Model, name string, guards ...guard) *Model {
	for i := range guards {
		guards[i].model = name
	}
	if parent == nil {
		return &Model{name: name, guards: guards}
	}
	return &Model{name: name, above: append(slices.Clip(parent.above), parent.name), guards: slices.Concat(parent.guards, guards)}
}

// lineage names m and all that it refines.
func (m *Model) lineage() string {
	if len(m.above) == 0 {
		return "the model " + m.name
	}
	return "the models " + strings.Join(m.above, ", ") + " and " + m.name
}

func (g guard) result(f *finding) checker.Result {
	return checker.Violation(g.rule, fmt.Sprintf("%s This breaks the model %s (%s).", f.text, g.model, g.name), f.events)
}
