package heardof

import (
	"github.com/adochaos/adochaos/internal/protocols/heardof/rounds"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// OneThirdRule returns the algorithm of section V, which is A(T,E) with both thresholds
// at 2N/3.
func OneThirdRule() Variant {
	return Variant{resilience: 3, bugs: []bug{majorityQuorum()}, build: func(spec node.Spec, x rules) (rounds.Algorithm, error) {
		threshold := x.twoThirds(spec.Members.Len())
		return fastConsensus(threshold, threshold), nil
	}}
}

// fastConsensus is Figure 4. A phase is one round, in which Cand is the process's vote.
// The thresholds are so high that a value with more than e votes is the commonest among
// any more than t, so none of its voters switches.
func fastConsensus(t, e int) rounds.Algorithm {
	return rounds.Algorithm{Family: rounds.Fast, Adopt: t + 1, Decide: e + 1, SubRounds: []rounds.SubRound{{
		Topic: rounds.OfVote,
		Send:  func(p *process, _ node.ID) message { return message{Vote: p.Cand} },
		Next: func(p *process, heard *received) {
			v, voters := heard.Votes.Commonest()
			if voters.Len() > e {
				p.Decision, p.Voters = v, voters
			}
			if heard.From.Len() > t {
				p.Cand = v
			}
		},
	}}}
}
