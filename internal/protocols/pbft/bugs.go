package pbft

import (
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

func bugs() node.Mistakes[rules] {
	return node.Mistakes[rules]{
		{Name: "small-quorum", Help: "2f votes make a quorum", Plant: func(x *rules) {
			x.quorum = func(members node.Set) int { return 2 * bft.Faults(members) }
		}},
		{Name: "double-join", Help: "a replica joins two proposals for one slot and view", Plant: func(x *rules) {
			x.mayJoin = func(joined, offered Claim) bool { return joined.View <= offered.View }
		}},
		{Name: "unchecked-new-view", Help: "backups trust the new primary's choice of values", Plant: func(x *rules) {
			x.justified = func(Past, []Report) bool { return true }
		}},
		{Name: "trust-one-reply", Help: "the client believes the first reply", Plant: func(x *rules) {
			x.convinces = func(_, agreeing node.Set) bool { return agreeing != 0 }
		}},
	}
}
