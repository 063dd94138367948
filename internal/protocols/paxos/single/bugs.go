package single

import (
	"cmp"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
)

// bug replaces one of the rules.
type bug struct {
	name, help string
	plant      func(*synod.Rules)
}

func bugs() []bug {
	return []bug{
		{"ignore-votes", "the proposer keeps its own value despite a reported vote", func(x *synod.Rules) {
			x.Outranks = func(_, _ synod.Ballot) bool { return false }
		}},
		{"accept-keeps-promise", "voting does not raise the promise", func(x *synod.Rules) {
			x.AfterVote = func(promised, _ synod.Ballot) synod.Ballot { return promised }
		}},
		{"keep-old-ballot", "a value that is proposed again keeps its first ballot", func(x *synod.Rules) {
			x.Stamp = func(current, inherited synod.Ballot) synod.Ballot { return cmp.Or(inherited, current) }
		}},
		{"forget-promise", "the promise is not persisted", func(x *synod.Rules) {
			x.Durable = func(_, voted synod.Ballot) synod.Ballot { return voted }
		}},
	}
}

// Bugs lists the planted bugs of Paxos.
func Bugs() []node.Bug {
	var out []node.Bug
	for _, b := range bugs() {
		out = append(out, node.Bug{Name: b.name, Help: b.help})
	}
	return out
}
