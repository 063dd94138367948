package heardof

import (
	"github.com/adochaos/adochaos/internal/protocols/heardof/rounds"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// UniformVoting returns Figure 6. It counts nothing, so all its safety comes from the
// majority that every round waits for.
func UniformVoting() Variant { return byMajority(rounds.Observing, uniformVoting, noWaiting()) }

func uniformVoting(rules) []rounds.SubRound {
	return []rounds.SubRound{
		{ // Vote agreement.
			Topic: rounds.OfCandidate,
			Send:  func(p *process, _ node.ID) message { return message{Value: p.Cand} },
			Next: func(p *process, heard *received) {
				p.Cand, p.Agreed = heard.Values.Smallest(), none
				if v, senders := heard.Values.Commonest(); senders == heard.From {
					p.Agreed = v
				}
			},
		},
		{ // Casting and observing votes.
			Topic: rounds.OfVote,
			Send:  func(p *process, _ node.ID) message { return message{Value: p.Cand, Vote: p.Agreed} },
			Next: func(p *process, heard *received) {
				v, voters := heard.Votes.Commonest()
				if v != none {
					p.Cand = v
				} else {
					p.Cand = heard.Values.Smallest()
				}
				if voters == heard.From {
					p.Decision, p.Voters = v, voters
				}
			},
		},
	}
}
