package systems

import (
	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ado"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/nemesis/byzantine/blocklies"
	"github.com/adochaos/adochaos/internal/protocols/blocks"
	"github.com/adochaos/adochaos/internal/protocols/hotstuff"
	"github.com/adochaos/adochaos/internal/protocols/jolteon"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

func hotstuffFamily() []System {
	return []System{
		onBlocks(hotstuff.Variant, System{
			Name: "hotstuff", Help: "HotStuff in four phases or chained, against nodes that lie",
			Options: hotstuff.Options(), Bugs: hotstuff.Bugs(), Protocol: hotstuff.New,
			Variants: [][]string{{"chained=true"}},
		}),
		onBlocks(jolteon.Variant, System{
			Name: "jolteon", Help: "GenJolteon with weighted quorums, in two phases or pipelined, against nodes that lie or only crash",
			Options: jolteon.Options(), Bugs: jolteon.Bugs(), Protocol: jolteon.New,
			Variants: [][]string{{"pipelined=true"}, {"faults=benign"}, {"faults=benign", "pipelined=true"}},
			Inside: []Check{{checker.ADO, func(spec node.Spec, before checker.Stream) checker.Stream {
				return ado.New(ado.Options{Beside: before, Byzantine: spec.Byzantine.Names()})
			}}},
		}),
	}
}

// onBlocks completes the row of a protocol that is built on package blocks.
func onBlocks(variant func(node.Spec) blocks.Variant, s System) System {
	s.Nodes, s.Sizes = 4, []int{4, 4, 4, 4, 4, 4, 5, 6, 7}
	s.Replicates, s.Nemeses = true, nemesis.CrashWorld()
	s.Client = func(opts client.Options) client.Caller {
		return client.NewPoller(opts, variant(opts.Spec).Committee.HasHonest)
	}
	s.Inside = append([]Check{QTree(qtree.Options{Model: qtree.SMR, Clients: true})}, s.Inside...)
	tolerated := func(spec node.Spec, liars node.Set) bool { return !variant(spec).Committee.HasHonest(liars) }
	return s.against(Liars{Tolerated: tolerated, Forger: blocklies.New(variant)})
}
