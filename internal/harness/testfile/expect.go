package testfile

import (
	"errors"
	"fmt"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/spelling"
)

const fieldExpect harness.Field = "expect"

// readExpect takes valid, invalid, or a list of checks.
func (t *Test) readExpect(n *yaml.Node) error {
	const takes = "expect takes valid or invalid, or a list of checks such as [qtree]"
	t.lines[place{fieldExpect, ""}] = n.Line
	t.ExpectInvalid, t.ExpectChecks = true, nil
	if len(items(n)) == 0 {
		return errors.New(takes)
	}
	for _, item := range items(n) {
		switch text, err := scalar(string(fieldExpect), item); {
		case err != nil:
			return err
		case resolve(n).Kind == yaml.SequenceNode:
			t.ExpectChecks = append(t.ExpectChecks, checker.Name(text))
		case text == "valid":
			t.ExpectInvalid = false
		case text != "invalid":
			return fmt.Errorf("%s, not %q", takes, text)
		}
	}
	return nil
}

// CheckExpect refuses an expected check that is not among those which the test runs.
func (t *Test) CheckExpect(runs []checker.Name) error {
	for _, name := range t.ExpectChecks {
		if !slices.Contains(runs, name) {
			return &harness.FieldError{Field: fieldExpect, Err: spelling.Unknown(t.Plan.System+" check", name, runs)}
		}
	}
	return nil
}
