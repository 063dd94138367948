package jolteon

import (
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/protocols/blocks"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
)

func specOf(nodes int, options string) (node.Spec, error) {
	given, err := settings.Parse(strings.Fields(options))
	if err != nil {
		return node.Spec{}, err
	}
	values, err := settings.Resolve(Options(), given)
	return node.Spec{System: "jolteon", Members: node.First(nodes), Settings: values}, err
}

func TestTheQuorumsOfFigure615(t *testing.T) {
	for _, c := range []struct {
		options string
		phase   blocks.Phase
		signers node.Set
		want    bool
	}{
		{"faults=benign", invoke, node.SetOf(1), true},
		{"faults=benign", invoke, node.SetOf(2, 3, 4, 5), false},
		{"faults=benign", push, node.SetOf(1, 2), false},
		{"faults=benign", push, node.SetOf(2, 3, 4), true},
		{"faults=benign pipelined=true", invoke, node.SetOf(1), false},
		{"faults=byzantine", invoke, node.SetOf(1, 2, 3), false},
		{"faults=byzantine", push, node.SetOf(2, 3, 4, 5), true},
		{"weights=5", push, node.SetOf(1, 2), false},
		{"weights=5", push, node.SetOf(1, 2, 3), true},
		{"weights=5", push, node.SetOf(2, 3, 4, 5), false},
	} {
		spec, err := specOf(5, c.options)
		if err != nil {
			t.Fatal(err)
		}
		if got := Variant(spec).Rules.Certifies(c.phase, 1, c.signers); got != c.want {
			t.Errorf("%s, phase %d, %v: got %v", c.options, c.phase, c.signers, got)
		}
	}
}

func TestAProposalBuildsOnTheEndOfTheViewBefore(t *testing.T) {
	named3 := &blocks.TC{View: 5, Claims: []blocks.Claim{{High: 1}, {High: 3}, {High: 2}}}
	for _, c := range []struct {
		parent blocks.View
		phase  blocks.Phase
		tc     *blocks.TC
		want   bool
	}{
		{5, push, nil, true}, {5, invoke, nil, false}, {4, push, nil, false},
		{2, push, named3, false}, {3, invoke, named3, true}, {5, invoke, named3, true},
	} {
		p := &blocks.Proposal{Block: blocks.Block{View: 6}, TC: c.tc}
		p.Justify.View, p.Justify.Phase = c.parent, c.phase
		if got := canInvoke(push)(p, blocks.Ref{}); got != c.want {
			t.Errorf("view 6 on %+v: got %v", c, got)
		}
	}
}

func TestBadOptionsAreRefusedWithTheirCause(t *testing.T) {
	for options, want := range map[string]string{
		"weights=2,0":                   "the weight of n2",
		"weights=1,,1":                  "the weight of n2",
		"faults=benign weights=1,1,1,1": "4 weights are too many for 3 nodes",
		"faults=byzantine":              "at least 4, not 3",
	} {
		spec, err := specOf(3, options)
		if err == nil {
			_, err = New(spec)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", options, err, want)
		}
	}
}
