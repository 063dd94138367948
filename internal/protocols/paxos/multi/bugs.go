package multi

import (
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
)

type bug = node.Mistake[rules]

func stalePromises() bug {
	return bug{Name: "stale-promises", Help: "replies to an earlier ballot are counted", Plant: func(x *rules) {
		x.Counts = func(_, _ synod.Ballot) bool { return true }
	}}
}

func disjointQuorums() bug {
	return bug{Name: "disjoint-quorums", Help: "the two phases' quorums need not meet", Plant: func(x *rules) {
		x.meet = func(synod.Quorums) error { return nil }
		x.complement = func(n, q int) int { return max(1, n-q) }
	}}
}

func pastStop() bug {
	return bug{Name: "past-stop", Help: "commands after a stop are executed", Plant: func(x *rules) {
		x.bars = func(_, _ slot) bool { return false }
	}}
}

func majorityFastQuorum() bug {
	return bug{Name: "majority-fast-quorum", Help: "a majority decides a fast round", Plant: func(x *rules) {
		x.fastQuorum = func(n, _ int) int { return n/2 + 1 }
	}}
}
