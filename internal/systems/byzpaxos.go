package systems

import (
	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/pcon"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/nemesis/byzantine/bpconlies"
	"github.com/adochaos/adochaos/internal/protocols/byzpaxos"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

func byzantinePaxosFamily() []System {
	inside := func(model pcon.Model) []Check {
		return []Check{
			QTree(qtree.Options{Model: qtree.SingleDecree, Clients: true}),
			{checker.PCon, func(spec node.Spec, _ checker.Stream) checker.Stream {
				return pcon.New(pcon.Options{Model: model, Byzantine: spec.Byzantine.Names()})
			}},
		}
	}
	return []System{
		{
			Name: "pcon", Help: "Lamport's PCon, the Paxos that Byzantine Paxos refines, with an instance for each slot",
			Nodes: 3, Sizes: []int{3, 3, 3, 3, 4, 5, 5, 7},
			Options: byzpaxos.PConOptions(), Protocol: byzpaxos.PCon,
			Client: func(opts client.Options) client.Caller {
				return client.NewPoller(opts, func(s node.Set) bool { return s != 0 })
			},
			Replicates: true, Nemeses: nemesis.CrashWorld(), Inside: inside(pcon.PCon),
		},
		System{
			Name: "bpcon", Help: "Lamport's Byzantine Paxos, in which honest acceptors act out PCon among nodes that lie",
			Nodes: 4, Sizes: []int{4, 4, 4, 4, 4, 4, 5, 6, 7},
			Options: byzpaxos.BPConOptions(), Bugs: byzpaxos.BPConBugs(), Protocol: byzpaxos.BPCon,
			Variants: [][]string{{"proof=relay"}},
			Client: func(opts client.Options) client.Caller {
				return client.NewPoller(opts, byzpaxos.OneHonest(opts.Spec.Members))
			},
			Replicates: true, Nemeses: nemesis.CrashWorld(), Inside: inside(pcon.BPCon),
		}.against(Liars{Tolerated: belowAThird, Forger: bpconlies.New}),
	}
}
