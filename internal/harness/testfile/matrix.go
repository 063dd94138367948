package testfile

import (
	"cmp"
	"fmt"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/spelling"
)

const maxCells = 2000

// axis is one dimension of a matrix: a key, or an option, with its values.
type axis struct {
	pair
	option bool
}

func (a axis) is(key string, option bool) bool { return a.key.Value == key && a.option == option }

// without returns the axes that the entries of a test leave standing: a test's own
// value takes the place of the file's matrix.
func without(axes []axis, entries []pair) []axis {
	axes = slices.Clone(axes)
	for _, p := range entries {
		axes = slices.DeleteFunc(axes, func(a axis) bool { return a.is(p.key.Value, false) })
		if p.key.Value == string(harness.FieldSet) {
			options, _ := pairs("set", p.value)
			for _, o := range options {
				axes = slices.DeleteFunc(axes, func(a axis) bool { return a.is(o.key.Value, true) })
			}
		}
	}
	return axes
}

// readMatrix adds a matrix's axes to those so far, or replaces them.
func readMatrix(n *yaml.Node, axes []axis) ([]axis, error) {
	entries, err := pairs("matrix", n)
	if err != nil {
		return nil, err
	}
	axes = without(axes, entries)
	for _, p := range entries {
		field := harness.Field(p.key.Value)
		if !slices.Contains(harness.Fields(), field) {
			return nil, mistake(p.key, spelling.Unknown("matrix key", field, harness.Fields()))
		}
		if field != harness.FieldSet {
			axes = append(axes, axis{p, false})
			continue
		}
		options, err := pairs("set", p.value)
		if err != nil {
			return nil, err
		}
		for _, o := range options {
			axes = append(axes, axis{o, true})
		}
	}
	// The bugs depend on the system, so that comes first.
	rank := func(a axis) int {
		if a.is(string(harness.FieldSystem), false) {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(axes, func(a, b axis) int { return cmp.Compare(rank(a), rank(b)) })
	return axes, nil
}

// expand adds a test for each combination of the axes' values.
func (f *File) expand(t Test, axes []axis) error {
	if len(axes) == 0 {
		if f.Tests = append(f.Tests, t); len(f.Tests) > maxCells {
			return &history.InputError{Line: t.line, Err: fmt.Errorf("the campaign has over %d cells", maxCells)}
		}
		return nil
	}
	a := axes[0]
	values, err := a.values(&t)
	if err != nil {
		return err
	}
	for _, value := range values {
		cell := t.clone()
		set := cell.set
		if a.option {
			set = cell.setOption
		}
		if err := set(pair{a.key, value}); err != nil {
			return err
		}
		if err := f.expand(cell, axes[1:]); err != nil {
			return err
		}
	}
	return nil
}

// values spells out "all" for systems and bugs. A program of its own needs Docker and
// must be installed, so it has to be named.
func (a axis) values(t *Test) ([]*yaml.Node, error) {
	var names []string
	switch all := resolve(a.value).Value == "all"; {
	case all && a.is(string(harness.FieldSystem), false):
		for _, s := range t.Plan.Catalog.All() {
			// Those of adochaos's own that run only in containers would not fit a simulated campaign.
			if s.Outside == nil || t.Plan.Catalog != nil {
				names = append(names, s.Name)
			}
		}
	case all && a.is(string(harness.FieldBug), false):
		if t.Plan.Definition != nil {
			break
		}
		s, err := t.Plan.Catalog.Lookup(t.Plan.System)
		if err != nil {
			return nil, t.Blame(&harness.FieldError{Field: harness.FieldSystem, Err: err})
		}
		for _, b := range s.Bugs {
			names = append(names, b.Name)
		}
	case len(items(a.value)) == 0:
		return nil, mistake(a.value, fmt.Errorf("the matrix has no value for %s", a.key.Value))
	default:
		return items(a.value), nil
	}
	var values []*yaml.Node
	for _, name := range names {
		values = append(values, &yaml.Node{Kind: yaml.ScalarNode, Value: name, Line: a.value.Line})
	}
	return values, nil
}
