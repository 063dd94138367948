// Package testfile reads tests, campaigns and the systems that they define from YAML.
// A key is spelled as its flag is, and its text goes the same way into a harness.Plan,
// so the two cannot drift apart. Every mistake is a history.InputError with its line.
//
// These files have no format version. An unknown key or value is refused, so a file that
// was written for a later release is never taken to mean something else.
package testfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/spelling"
	"github.com/adochaos/adochaos/internal/systems"
)

// MaxJobs bounds the tests that run at a time.
const MaxJobs = 1024

// File is what a file says. What it leaves out is zero or nil.
type File struct {
	Seed     *uint64
	Budget   settings.Duration
	Jobs     int
	FailFast bool
	Keep     *int
	// Tests has one for each cell of each matrix.
	Tests []Test
}

// Test is a plan with the lines that it came from.
type Test struct {
	Name          string
	Plan          harness.Plan
	Seeds         uint64
	ExpectInvalid bool
	// ExpectChecks, if there are any, are those of which one must be invalid.
	ExpectChecks []checker.Name

	path  string
	line  int
	lines map[place]int
}

// place is a part of a plan, as a harness.FieldError names it.
type place struct {
	field harness.Field
	key   string
}

// Blame adds the file and the line to an error from the test's plan.
func (t *Test) Blame(err error) error {
	e, ok := errors.AsType[*harness.FieldError](err)
	if !ok {
		return err
	}
	line := t.line
	for _, p := range []place{{e.Field, ""}, {e.Field, e.Key}} {
		if at, known := t.lines[p]; known {
			line = at
		}
	}
	return &history.InputError{File: t.path, Line: line, Err: err}
}

func (t Test) clone() Test {
	t.lines = maps.Clone(t.lines)
	return t
}

// ReadTest reads a file that describes one test.
func ReadTest(catalog *systems.Catalog, path string) (*File, error) {
	return read(catalog, path, []string{"seed"})
}

// ReadCampaign reads a campaign. The keys of a test that stand at its top level are
// defaults for its tests or, if it lists none, its only test.
func ReadCampaign(catalog *systems.Catalog, path string) (*File, error) {
	return read(catalog, path, slices.Concat([]string{"seed", "budget", "jobs", "fail-fast", "keep", "tests"}, cellKeys()))
}

func cellKeys() []string { return []string{"name", "seeds", "expect", "matrix"} }

func read(catalog *systems.Catalog, path string, keys []string) (*File, error) {
	root, err := parse(path)
	if err != nil {
		return nil, inFile(path, err)
	}
	f := &File{}
	base := Test{path: path, line: root.Line, lines: map[place]int{}}
	base.Plan.Catalog = catalog
	if err := f.section("the file", root, keys, base, nil); err != nil {
		return nil, inFile(path, err)
	}
	return f, nil
}

// section reads the top level or one of its tests, on top of t and the matrix so far.
func (f *File) section(what string, n *yaml.Node, keys []string, t Test, axes []axis) error {
	entries, err := pairs(what, n)
	if err != nil {
		return err
	}
	var tests *yaml.Node
	axes = without(axes, entries)
	for _, p := range entries {
		switch key := p.key.Value; {
		case slices.Contains(planKeys(), key):
			err = t.set(p)
		case !slices.Contains(keys, key):
			err = cmp.Or(misplaced(key), spelling.Unknown("key", key, slices.Concat(keys, planKeys())))
		case key == string(fieldExpect):
			err = t.readExpect(p.value)
		case key == "tests":
			tests = p.value
		case key == "matrix":
			axes, err = readMatrix(p.value, axes)
		default:
			err = f.option(p, &t)
		}
		if err != nil {
			return mistake(p.key, err)
		}
	}
	if tests == nil {
		before := len(f.Tests)
		if err := f.expand(t, axes); err != nil || len(f.Tests) > before {
			return err
		}
		return mistake(n, errors.New("the matrix has no cell: none of its systems has a planted bug"))
	}
	if list := resolve(tests); list.Kind != yaml.SequenceNode || len(list.Content) == 0 {
		return mistake(tests, errors.New("tests takes a list of one or more tests"))
	}
	for _, item := range items(tests) {
		own := t.clone()
		own.line = item.Line
		if err := f.section("a test", item, cellKeys(), own, axes); err != nil {
			return err
		}
	}
	return nil
}

func planKeys() []string {
	keys := []string{string(harness.FieldSchedule)}
	for _, field := range harness.Fields() {
		keys = append(keys, string(field))
	}
	return keys
}

// option reads a key that is no part of a plan.
func (f *File) option(p pair, t *Test) error {
	text, err := scalar(p.key.Value, p.value)
	if err != nil {
		return err
	}
	var n uint64
	switch p.key.Value {
	case "name":
		t.Name = text
	case "seeds":
		t.Seeds, err = number(p, 1, math.MaxInt64)
	case "seed":
		n, err = number(p, 0, math.MaxUint64)
		f.Seed = &n
	case "jobs":
		n, err = number(p, 1, MaxJobs)
		f.Jobs = int(n)
	case "keep":
		n, err = number(p, 0, math.MaxInt32)
		f.Keep = new(int(n))
	case "budget":
		if f.Budget, err = harness.ParseLength(text); err != nil {
			err = fmt.Errorf("budget: %w", err)
		}
	case "fail-fast":
		if resolve(p.value).Decode(&f.FailFast) != nil {
			err = fmt.Errorf("fail-fast takes true or false, not %q", text)
		}
	}
	return err
}

// set reads a part of the plan.
func (t *Test) set(p pair) error {
	field := harness.Field(p.key.Value)
	t.lines[place{field, ""}] = p.value.Line
	switch field {
	case harness.FieldSystem:
		if t.Plan.Definition = nil; resolve(p.value).Kind == yaml.MappingNode {
			return t.readSystem(p.value)
		}
	case harness.FieldSchedule:
		return t.readSchedule(p.value)
	case harness.FieldSet:
		options, err := pairs("set", p.value)
		for i := 0; err == nil && i < len(options); i++ {
			err = t.setOption(options[i])
		}
		return err
	}
	parts := []*yaml.Node{p.value}
	if field == harness.FieldNemesis || field == harness.FieldChecks {
		if parts = items(p.value); len(parts) == 0 {
			return mistake(p.value, t.Plan.Set(field, "none"))
		}
	}
	var texts []string
	for _, part := range parts {
		text, err := scalar(p.key.Value, part)
		if err != nil {
			return err
		}
		texts = append(texts, text)
	}
	return mistake(p.value, t.Plan.Set(field, strings.Join(texts, ",")))
}

func (t *Test) setOption(p pair) error {
	text, err := scalar(p.key.Value, p.value)
	if err != nil {
		return err
	}
	t.lines[place{harness.FieldSet, p.key.Value}] = p.value.Line
	return mistake(p.value, t.Plan.Set(harness.FieldSet, p.key.Value+"="+text))
}
