package systems

import (
	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ado"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/checker/voting"
	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/multi"
	"github.com/adochaos/adochaos/internal/protocols/paxos/single"
	"github.com/adochaos/adochaos/internal/workloads"
)

func paxosFamily() []System {
	sizes := []int{3, 3, 3, 4, 5, 5, 5, 6, 7}
	decrees := QTree(qtree.Options{Model: qtree.SingleDecree, Clients: true})
	logOf := func(v multi.Variant, name, help string) System {
		return System{
			Name: name, Help: help, Nodes: 5, Sizes: sizes, Options: v.Options(), Bugs: v.Bugs(), Protocol: v.New, Client: seeker,
			Replicates: true, Nemeses: nemesis.CrashWorld(), Inside: []Check{decrees},
		}
	}

	stoppable := logOf(multi.Stoppable(), "stoppable-paxos", "Multi-Paxos that changes its members by deciding to stop")
	stoppable.Nemeses = append(stoppable.Nemeses, nemesis.Reconfigure)

	fast := logOf(multi.Fast(), "fast-paxos", "Multi-Paxos whose clients send straight to the acceptors")
	fast.Client = func(opts client.Options) client.Caller { return client.NewBroadcaster(opts) }
	fast.Inside = append(fast.Inside, Check{checker.Voting, func(node.Spec, checker.Stream) checker.Stream { return voting.New(voting.Voting()) }})

	return []System{
		{
			Name: "paxos", Help: "single-decree Paxos, an instance for each key, with competing proposers",
			Nodes: 5, Sizes: sizes, Options: single.Options(), Bugs: single.Bugs(), Protocol: single.New, Client: seeker,
			Workloads: []workloads.Name{workloads.Consensus}, Nemeses: nemesis.CrashWorld(),
			Inside: []Check{decrees, {checker.ADO, func(node.Spec, checker.Stream) checker.Stream { return ado.New(ado.Options{}) }}},
		},
		logOf(multi.Plain(), "multi-paxos", "a log of Paxos instances under a stable leader, with snapshots"),
		logOf(multi.Flexible(), "flexible-paxos", "Multi-Paxos with quorums of another size in each phase"),
		logOf(multi.Cheap(), "cheap-paxos", "Multi-Paxos on f+1 acceptors, with f spares that are idle until a failure"),
		stoppable,
		fast,
	}
}
