package byzpaxos

// bug replaces one of the rules of BPCon.
type bug struct {
	name, help string
	plant      func(*rules)
}

func bugs() []bug {
	return []bug{
		{"trust-one-1b", "one 1b message vouches for a value, not f+1", func(x *rules) {
			x.vouched = func(known []*OneB, at Slot, c Stance) bool { return endorsers(known, at, c) != 0 }
		}},
		{"skip-2av", "acceptors vote straight on the leader's word", func(x *rules) {
			x.twoA = func(r *replica, s *instance) (Stance, bool) {
				return s.asked, s.twoAV != nil && s.twoAV.Ballot == r.ballot && s.twoAV.same(s.asked)
			}
		}},
	}
}
