package jolteon

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/blocks"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
)

const maxWeight = 1_000_000

// Options lists Jolteon's settings.
func Options() []settings.Option {
	return append(blocks.Options(),
		settings.Option{
			Name: "faults", Default: string(blocks.Byzantine), Check: settings.OneOf(string(blocks.Byzantine), string(blocks.Benign)),
			Help: "byzantine for quorums of over two thirds of the weight, or benign for majorities",
		},
		settings.Option{
			Name: "weights", Default: "1", Draws: []string{"1", "1", "1", "2", "1,2,2", "3,1,2", "4,3,3"},
			Help: "the weights of n1, n2 and so on, as in 3,1,2; nodes that are left out weigh 1",
			Check: func(text string) error {
				_, err := parseWeights(text)
				return err
			},
		},
		settings.Option{
			Name: "pipelined", Default: "false", Check: settings.OneOf("false", "true"),
			Help: "whether a view has one phase, and the next view's commits its block",
		},
	)
}

func parseWeights(text string) (weights []int, err error) {
	for field := range strings.SplitSeq(text, ",") {
		if err := settings.IntBetween(1, maxWeight)(field); err != nil {
			return nil, fmt.Errorf("the weight of n%d: %w", len(weights)+1, err)
		}
		weight, _ := strconv.Atoi(field)
		weights = append(weights, weight)
	}
	return weights, nil
}

// Bugs lists Jolteon's planted bugs.
func Bugs() []node.Bug { return bugs().List() }

// Variant returns the correct Jolteon of the spec's settings.
func Variant(spec node.Spec) blocks.Variant {
	faults := blocks.Faults(spec.Settings["faults"])
	weights, _ := parseWeights(spec.Settings["weights"])
	c := blocks.NewCommittee(spec.Members, faults, weights)
	v := blocks.Variant{Committee: c, Rules: twoPhase(c, faults == blocks.Benign), Config: c.Describe()}
	v.Config.Leaders = c.Turns()
	switch {
	case spec.Settings["pipelined"] == "true":
		v.Rules, v.Config.Pipelined = pipelined(c), true
	case faults == blocks.Benign:
		v.Config.Method = history.LeaderAlone
	}
	return v
}

// New returns Jolteon as spec describes it. Its settings and bug must be among
// Options and Bugs.
func New(spec node.Spec) (node.Protocol, error) {
	if weights, _ := parseWeights(spec.Settings["weights"]); len(weights) > spec.Members.Len() {
		return node.Protocol{}, fmt.Errorf("option weights: %d weights are too many for %d nodes", len(weights), spec.Members.Len())
	}
	if err := bft.CheckSize(spec); err != nil && blocks.Faults(spec.Settings["faults"]) == blocks.Byzantine {
		return node.Protocol{}, err
	}
	return Variant(spec).Protocol(spec, bugs()), nil
}
