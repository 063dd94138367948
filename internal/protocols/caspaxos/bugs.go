package caspaxos

import (
	"github.com/adochaos/adochaos/internal/protocols/caspaxos/register"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

func bugs() node.Mistakes[register.Rules] {
	return node.Mistakes[register.Rules]{
		{Name: "read-without-accept", Help: "a read skips the second phase", Plant: func(x *register.Rules) {
			x.MustAccept = func(c register.Change) bool { return !c.ReadOnly }
		}},
	}
}
