package systems

import (
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/outside/hashiraft"
	"github.com/adochaos/adochaos/internal/protocols/etcdraft"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// libraryFamily holds the Raft libraries of others, each in a thin node of ours.
func libraryFamily() []System {
	hashicorp := Outside(hashiraft.Definition())
	hashicorp.Options, hashicorp.Inside = append(hashicorp.Options, hashiraft.Options()...), digestChecks()
	return []System{{
		Name: "etcd-raft", Help: "the library go.etcd.io/raft/v3, unmodified, with ReadIndex, snapshots and changes of members",
		Nodes: 5, Sizes: []int{3, 3, 3, 4, 4, 5, 5, 5, 6, 7},
		Options: etcdraft.Options(), Protocol: etcdraft.New, Client: seeker,
		Variants:   [][]string{{"reconfig=joint"}},
		Replicates: true,
		Nemeses:    append(nemesis.CrashWorld(), nemesis.Reconfigure),
		Inside:     digestChecks(), ChangesOnApply: true,
	}, hashicorp}
}

// digestChecks are for a log whose entries are reported by their smr.Digest.
func digestChecks() []Check {
	return []Check{QTree(qtree.Options{Model: qtree.SMR, Clients: true, Value: func(command string) string { return smr.Digest([]byte(command)) }})}
}
