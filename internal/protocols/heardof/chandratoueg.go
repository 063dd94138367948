package heardof

import (
	"github.com/adochaos/adochaos/internal/protocols/heardof/rounds"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// ChandraToueg returns the algorithm for the failure detector ◇S. The processes take turns
// as coordinator, and to suspect it is not to hear it.
func ChandraToueg() Variant { return byMajority(rounds.CoordinatedMRU, chandraToueg) }

func chandraToueg(x rules) []rounds.SubRound {
	coord := func(p *process) node.ID { return p.Members.Turn(uint64(p.Phase)) }
	return []rounds.SubRound{
		{ // The coordinator finds a safe value.
			Topic: rounds.OfMRU,
			Send: func(p *process, to node.ID) message {
				return onlyIf(to == coord(p), message{MRU: p.MRU, Value: p.Prop})
			},
			Next: x.findCandidate,
		},
		{ // Whoever hears it votes for that value.
			Topic: rounds.OfProposal,
			Send:  func(p *process, _ node.ID) message { return message{Value: p.Cand} },
			Next:  func(p *process, heard *received) { vote(p, heard.Values[coord(p)]) },
		},
		{ // All count the votes.
			Topic: rounds.OfVote,
			Send:  func(p *process, _ node.ID) message { return message{Vote: p.Agreed} },
			Next:  decideByMajority,
		},
	}
}
