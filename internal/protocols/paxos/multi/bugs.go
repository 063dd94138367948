package multi

import "github.com/adochaos/adochaos/internal/protocols/paxos/synod"

// bug replaces one of the rules.
type bug struct {
	name, help string
	plant      func(*rules)
}

func stalePromises() bug {
	return bug{"stale-promises", "replies to an earlier ballot are counted", func(x *rules) {
		x.Counts = func(_, _ synod.Ballot) bool { return true }
	}}
}

func disjointQuorums() bug {
	return bug{"disjoint-quorums", "the two phases' quorums need not meet", func(x *rules) {
		x.meet = func(synod.Quorums) error { return nil }
		x.complement = func(n, q int) int { return max(1, n-q) }
	}}
}

func pastStop() bug {
	return bug{"past-stop", "commands after a stop are executed", func(x *rules) {
		x.bars = func(_, _ slot) bool { return false }
	}}
}

func majorityFastQuorum() bug {
	return bug{"majority-fast-quorum", "a majority decides a fast round", func(x *rules) {
		x.fastQuorum = func(n, _ int) int { return n/2 + 1 }
	}}
}
