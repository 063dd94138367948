package systems

import (
	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	turtlecheck "github.com/adochaos/adochaos/internal/checker/turtle"
	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/nemesis/byzantine/turtlelies"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/turtle"
)

func turtleFamily() []System {
	return []System{
		stacked(turtle.Stack{Turtles: []turtle.Turtle{turtle.OneStep()}, Planted: []turtle.Bug{turtle.MajorityQuorum()}}, System{
			Name: "one-step-turtle", Help: "tree turtles that agree on a chain of commands in one step, on more than 3f nodes",
			Nodes: 5, Sizes: []int{4, 4, 4, 5, 5, 5, 6, 7},
		}),
		stacked(turtle.Stack{Turtles: []turtle.Turtle{turtle.LowerBound()}, Planted: []turtle.Bug{turtle.ExtendD()}}, System{
			Name: "lower-bound-turtle", Help: "tree turtles that agree on a chain of commands in two steps, on more than 2f nodes",
			Nodes: 5, Sizes: []int{3, 3, 3, 3, 4, 5, 5, 6, 7},
		}),
		stacked(turtle.Stack{Turtles: []turtle.Turtle{turtle.OneStep(), turtle.LowerBound()}}, System{
			Name: "mixed-turtle", Help: "one-step and lower-bound tree turtles in turn",
			Nodes: 5, Sizes: []int{4, 4, 4, 5, 5, 5, 6, 7},
		}),
		stacked(turtle.Stack{Turtles: []turtle.Turtle{turtle.BFTOneStep()}, Byzantine: true}, System{
			Name: "bft-one-step-turtle", Help: "one-step tree turtles with evidence, on more than 5f nodes of which f lie",
			Nodes: 6, Sizes: []int{6, 6, 6, 6, 6, 6, 6, 6, 7, 7, 7, 11},
		}),
		stacked(turtle.Stack{Turtles: []turtle.Turtle{turtle.BFTLowerBound()}, Byzantine: true, Planted: []turtle.Bug{turtle.NoEvidence()}}, System{
			Name: "bft-lower-bound-turtle", Help: "lower-bound tree turtles with evidence, on more than 3f nodes of which f lie",
			Nodes: 4, Sizes: []int{4, 4, 4, 4, 4, 4, 5, 6, 7},
		}),
	}
}

// stacked completes the row of a stack of turtles.
func stacked(stack turtle.Stack, s System) System {
	s.Options, s.Bugs, s.Protocol, s.Client = turtle.Options(), stack.Bugs(), stack.New, seeker
	s.Replicates, s.Nemeses = true, nemesis.CrashWorld()
	s.Inside = []Check{
		{checker.Turtle, func(spec node.Spec, _ checker.Stream) checker.Stream { return turtlecheck.New(spec.Byzantine.Names()) }},
		QTree(qtree.Options{Model: qtree.SMR, Clients: true}),
	}
	if !stack.Byzantine {
		return s
	}
	tolerated := func(spec node.Spec, liars node.Set) bool { return liars.Len() <= stack.Faults(spec.Members) }
	s.Client = func(opts client.Options) client.Caller {
		return client.NewPoller(opts, func(agreeing node.Set) bool { return !tolerated(opts.Spec, agreeing) })
	}
	return s.against(Liars{Tolerated: tolerated, Forger: turtlelies.New(stack), MayStall: true})
}
