package byzpaxos

import "github.com/adochaos/adochaos/internal/protocols/node"

func bugs() node.Mistakes[rules] {
	return node.Mistakes[rules]{
		{Name: "trust-one-1b", Help: "one 1b message vouches for a value, not f+1", Plant: func(x *rules) {
			x.vouched = func(known []*OneB, at Slot, c Stance) bool { return endorsers(known, at, c) != 0 }
		}},
		{Name: "skip-2av", Help: "acceptors vote straight on the leader's word", Plant: func(x *rules) {
			x.twoA = func(r *replica, s *instance) (Stance, bool) {
				return s.asked, s.twoAV != nil && s.twoAV.Ballot == r.ballot && s.twoAV.same(s.asked)
			}
		}},
	}
}
