package systems

import (
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/nemesis/byzantine/pbftlies"
	"github.com/adochaos/adochaos/internal/protocols/pbft"
)

func pbftFamily() []System {
	return []System{System{
		Name: "pbft", Help: "PBFT with checkpoints, view changes and state transfer, against nodes that lie",
		Nodes: 4, Sizes: []int{4, 4, 4, 4, 4, 4, 5, 6, 7},
		Options: pbft.Options(), Bugs: pbft.Bugs(), Protocol: pbft.New,
		Client:     func(opts client.Options) client.Caller { return client.NewPoller(opts, pbft.Convinces(opts.Spec)) },
		Replicates: true,
		Nemeses:    nemesis.CrashWorld(),
		Inside:     []Check{QTree(qtree.Options{Model: qtree.SingleDecree, Clients: true})},
	}.against(Liars{Tolerated: belowAThird, Forger: pbftlies.New})}
}
