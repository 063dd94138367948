package vertical

import (
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/vertical/replica"
	"github.com/adochaos/adochaos/internal/settings"
)

// Options lists the settings of Vertical Paxos.
func Options() []settings.Option {
	sizes := []string{string(majority), string(all), string(one), string(rotating)}
	return append(replica.Options(), settings.Option{
		Name: "write-quorum", Default: sizes[0], Check: settings.OneOf(sizes...), Draws: sizes,
		Help: "how many of a ballot's acceptors commit: majority, all, one, or rotating through all sizes",
	})
}

// New returns Vertical Paxos as spec describes it. Its settings must be among Options.
func New(spec node.Spec) (node.Protocol, error) {
	return replica.New(spec, writeQuorum(spec.Settings["write-quorum"]), soundRules())
}
