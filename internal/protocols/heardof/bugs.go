package heardof

import "github.com/adochaos/adochaos/internal/protocols/heardof/rounds"

// bug replaces one of the rules.
type bug struct {
	name, help string
	plant      func(*rules)
}

func majorityQuorum() bug {
	return bug{"majority-quorum", "majorities replace two thirds", func(x *rules) {
		x.twoThirds = func(n int) int { return n / 2 }
	}}
}

func noWaiting() bug {
	return bug{"no-waiting", "a round may end without a majority", func(x *rules) {
		x.mustHear = func(int) int { return 1 }
	}}
}

func oldestVote() bug {
	return bug{"oldest-vote", "the oldest vote is chosen, not the latest", func(x *rules) {
		x.outranks = func(vote, best rounds.Vote) bool {
			return vote.Value != none && (best.Value == none || vote.Phase < best.Phase)
		}
	}}
}
