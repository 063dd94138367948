package hotstuff

import (
	"github.com/adochaos/adochaos/internal/protocols/blocks"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
)

func bugs() node.Mistakes[blocks.Rules] {
	return node.Mistakes[blocks.Rules]{
		{
			Name: "no-lock", Help: "the proposal's own view is compared with the lock, and is always higher",
			Plant: func(x *blocks.Rules) {
				x.Accepts = func(p *blocks.Proposal, lock blocks.Ref) bool {
					return p.Block.Parent == lock || p.Block.View > lock.View
				}
			},
		},
		{
			Name: "gapped-chain", Help: "a chained commit does not need consecutive views", Settings: settings.Values{"chained": "true"},
			Plant: func(x *blocks.Rules) {
				if x.Last == prepare {
					x.Commits = func(_ blocks.Phase, c blocks.Chain) blocks.Ref { return c.Grandparent }
				}
			},
		},
	}
}
