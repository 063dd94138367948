package heardof

import (
	"github.com/adochaos/adochaos/internal/protocols/heardof/rounds"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

type bug = node.Mistake[rules]

func majorityQuorum() bug {
	return bug{Name: "majority-quorum", Help: "majorities replace two thirds", Plant: func(x *rules) {
		x.twoThirds = func(n int) int { return n / 2 }
	}}
}

func noWaiting() bug {
	return bug{Name: "no-waiting", Help: "a round may end without a majority", Plant: func(x *rules) {
		x.mustHear = func(int) int { return 1 }
	}}
}

func oldestVote() bug {
	return bug{Name: "oldest-vote", Help: "the oldest vote is chosen, not the latest", Plant: func(x *rules) {
		x.outranks = func(vote, best rounds.Vote) bool {
			return vote.Value != none && (best.Value == none || vote.Phase < best.Phase)
		}
	}}
}
