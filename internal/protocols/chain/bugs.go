package chain

import (
	"github.com/adochaos/adochaos/internal/protocols/master"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/vertical/replica"
)

func bugs() node.Mistakes[replica.Rules] {
	return node.Mistakes[replica.Rules]{
		{Name: "stale-tail", Help: "a removed tail goes on serving reads", Plant: func(x *replica.Rules) {
			x.Current = func(*master.View, node.Set) bool { return true }
		}},
	}
}
