package multi

import "github.com/adochaos/adochaos/internal/protocols/paxos/synod"

// rules are the decisions that safety rests on: those of Paxos, and what the variants
// add to them.
type rules struct {
	synod.Rules
	// meet and complement are Flexible Paxos. One refuses quorums that are unsafe, and
	// the other gives the least size for one phase, of n acceptors, if the other has q.
	meet       func(synod.Quorums) error
	complement func(n, q int) int
	// bars is Stoppable Paxos: whether a stop keeps its acceptors out of slot s.
	bars func(stop, s slot) bool
	// fastQuorum is Fast Paxos. Any two fast quorums and a first-phase quorum must have
	// an acceptor in common, so that at most one value can have been decided unseen.
	fastQuorum func(n, q1 int) int
}

func soundRules() rules {
	return rules{
		Rules:      synod.Sound(),
		meet:       synod.Quorums.Meet,
		complement: func(n, q int) int { return n - q + 1 },
		bars:       func(stop, s slot) bool { return s > stop },
		fastQuorum: func(n, q1 int) int { return (2*n-q1)/2 + 1 },
	}
}
