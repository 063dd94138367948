package pbft

import (
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// bug replaces one of the rules.
type bug struct {
	name, help string
	plant      func(*rules)
}

func bugs() []bug {
	return []bug{
		{"small-quorum", "2f votes make a quorum", func(x *rules) {
			x.quorum = func(members node.Set) int { return 2 * bft.Faults(members) }
		}},
		{"double-join", "a replica joins two proposals for one slot and view", func(x *rules) {
			x.mayJoin = func(joined, offered Claim) bool { return joined.View <= offered.View }
		}},
		{"unchecked-new-view", "backups trust the new primary's choice of values", func(x *rules) {
			x.justified = func(Past, []Report) bool { return true }
		}},
		{"trust-one-reply", "the client believes the first reply", func(x *rules) {
			x.convinces = func(_, agreeing node.Set) bool { return agreeing != 0 }
		}},
	}
}
