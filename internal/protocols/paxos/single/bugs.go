package single

import (
	"cmp"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
)

func bugs() node.Mistakes[synod.Rules] {
	return node.Mistakes[synod.Rules]{
		{Name: "ignore-votes", Help: "the proposer keeps its own value despite a reported vote", Plant: func(x *synod.Rules) {
			x.Outranks = func(_, _ synod.Ballot) bool { return false }
		}},
		{Name: "accept-keeps-promise", Help: "voting does not raise the promise", Plant: func(x *synod.Rules) {
			x.AfterVote = func(promised, _ synod.Ballot) synod.Ballot { return promised }
		}},
		{Name: "keep-old-ballot", Help: "a value that is proposed again keeps its first ballot", Plant: func(x *synod.Rules) {
			x.Stamp = func(current, inherited synod.Ballot) synod.Ballot { return cmp.Or(inherited, current) }
		}},
		{Name: "forget-promise", Help: "the promise is not persisted", Plant: func(x *synod.Rules) {
			x.Durable = func(_, voted synod.Ballot) synod.Ballot { return voted }
		}},
	}
}

// Bugs lists the planted bugs of Paxos.
func Bugs() []node.Bug { return bugs().List() }
