package systems

import (
	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ado"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/raft"
)

func raftFamily() []System {
	return []System{{
		Name: "raft", Help: "Raft with pre-vote, ReadIndex, snapshots and four ways to change its members",
		Nodes: 5, Sizes: []int{3, 3, 3, 4, 4, 4, 5, 5, 5, 6, 7},
		Options: raft.Options(), Bugs: append(raft.Bugs(), workloadBugs()...), Protocol: raft.New, Client: seeker,
		Variants:   [][]string{{"reconfig=joint"}, {"reconfig=primary-backup"}, {"reconfig=dynamic-quorum"}},
		Replicates: true,
		Nemeses:    append(nemesis.CrashWorld(), nemesis.Reconfigure),
		Inside:     branchChecks(),
	}}
}

// branchChecks are for trees that each decide a sequence, under elected leaders.
func branchChecks() []Check {
	return []Check{
		QTree(qtree.Options{Model: qtree.SMR, Clients: true}),
		{checker.ADO, func(_ node.Spec, before checker.Stream) checker.Stream { return ado.New(ado.Options{Beside: before}) }},
	}
}
