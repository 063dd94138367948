package jolteon

import (
	"github.com/adochaos/adochaos/internal/protocols/blocks"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

func bugs() node.Mistakes[blocks.Rules] {
	return node.Mistakes[blocks.Rules]{{
		Name: "unchecked-tc", Help: "replicas do not compare a proposal with the timeout certificate",
		Plant: func(x *blocks.Rules) {
			sound := x.Accepts
			x.Accepts = func(p *blocks.Proposal, lock blocks.Ref) bool { return p.TC != nil || sound(p, lock) }
		},
	}}
}
