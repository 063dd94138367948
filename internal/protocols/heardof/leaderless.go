package heardof

import (
	"github.com/adochaos/adochaos/internal/protocols/heardof/rounds"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// LeaderlessMRU returns Figure 7, the paper's new algorithm. It outlasts any minority of
// failures with no leader, and is safe whatever a round hears.
func LeaderlessMRU() Variant { return byMajority(rounds.LeaderlessMRU, leaderless, oldestVote()) }

func leaderless(x rules) []rounds.SubRound {
	return []rounds.SubRound{
		{ // Finding safe vote candidates.
			Topic: rounds.OfMRU,
			Send:  func(p *process, _ node.ID) message { return message{MRU: p.MRU, Value: p.Prop} },
			Next: func(p *process, heard *received) {
				if heard.From != 0 {
					p.Prop = heard.Values.Smallest()
				}
				x.findCandidate(p, heard)
			},
		},
		{ // Vote agreement.
			Topic: rounds.OfCandidate,
			Send:  func(p *process, _ node.ID) message { return message{Value: p.Cand} },
			Next:  func(p *process, heard *received) { vote(p, ofMajority(p, heard.Values)) },
		},
		{ // Voting proper.
			Topic: rounds.OfVote,
			Send:  func(p *process, _ node.ID) message { return message{Vote: p.Agreed} },
			Next:  decideByMajority,
		},
	}
}
