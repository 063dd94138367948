package heardof

import (
	"cmp"

	"github.com/adochaos/adochaos/internal/protocols/heardof/rounds"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// BenOr returns Ben-Or's algorithm, in which a process that observes no vote tosses a coin.
//
// The algorithm is binary, and clients propose any values, so a coin that says 0 or 1 would
// decide what nobody proposed. Its two sides are here the two smallest candidates that the
// process heard. Where two values compete, that is the original.
func BenOr() Variant { return byMajority(rounds.Observing, benOr) }

func benOr(rules) []rounds.SubRound {
	return []rounds.SubRound{
		{ // Vote agreement.
			Topic: rounds.OfCandidate,
			Send:  func(p *process, _ node.ID) message { return message{Value: p.Cand} },
			Next: func(p *process, heard *received) {
				p.Agreed = ofMajority(p, heard.Values)
				p.Cand = heard.Values.Smallest()
				p.Rival = cmp.Or(heard.Values.Above(p.Cand), p.Cand)
			},
		},
		{ // Casting and observing votes.
			Topic: rounds.OfVote,
			Send:  func(p *process, _ node.ID) message { return message{Vote: p.Agreed} },
			Next: func(p *process, heard *received) {
				if v, _ := heard.Votes.Commonest(); v != none {
					p.Cand = v
				} else if p.Rand.IntN(2) == 1 {
					p.Cand = p.Rival
				}
				decideByMajority(p, heard)
			},
		},
	}
}
