package systems

import (
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/caspaxos"
	"github.com/adochaos/adochaos/internal/protocols/chain"
	"github.com/adochaos/adochaos/internal/protocols/vertical"
)

// verticalFamily is CASPaxos, and the systems whose master is built on it.
func verticalFamily() []System {
	sizes := []int{3, 3, 3, 4, 4, 5, 5, 5, 6, 7}
	return []System{
		{
			Name: "caspaxos", Help: "CASPaxos: a register for each key, with no log and no leader",
			Nodes: 5, Sizes: sizes, Options: caspaxos.Options(), Bugs: caspaxos.Bugs(), Protocol: caspaxos.New, Client: seeker,
			Variants:   [][]string{{"prepare=always"}},
			Replicates: true, Nemeses: nemesis.CrashWorld(), Inside: branchChecks(),
		},
		{
			Name: "vertical-paxos", Help: "Vertical Paxos: a replicated master sets the acceptors and quorum sizes of each ballot",
			Nodes: 5, Sizes: sizes, Options: vertical.Options(), Protocol: vertical.New, Client: seeker,
			Variants:   [][]string{{"write-quorum=rotating"}},
			Replicates: true, Nemeses: append(nemesis.CrashWorld(), nemesis.Reconfigure), Inside: branchChecks(),
		},
		{
			Name: "chain-replication", Help: "chain replication: writes pass from head to tail, and a replicated master repairs the chain",
			Nodes: 5, Sizes: sizes, Options: chain.Options(), Bugs: chain.Bugs(), Protocol: chain.New, Client: seeker,
			Replicates: true, Nemeses: append(nemesis.CrashWorld(), nemesis.Reconfigure), Inside: branchChecks(),
		},
	}
}
