package heardof

import (
	"cmp"

	"github.com/adochaos/adochaos/internal/protocols/heardof/rounds"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// LastVoting returns Paxos in rounds. Each process follows the lowest one that it heard at
// the end of the phase before, so a phase may have several coordinators. At most one of
// them gets the majority that it takes to propose.
func LastVoting() Variant { return byMajority(rounds.CoordinatedMRU, lastVoting) }

func lastVoting(x rules) []rounds.SubRound {
	coord := func(p *process) node.ID { return cmp.Or(p.Coord, p.Members.Nth(0)) }
	return []rounds.SubRound{
		{ // A coordinator finds a safe value: phase 1b of Paxos.
			Topic: rounds.OfMRU,
			Send: func(p *process, to node.ID) message {
				return onlyIf(to == coord(p), message{MRU: p.MRU, Value: p.Prop})
			},
			Next: x.findCandidate,
		},
		{ // Its followers vote for that value: 2a.
			Topic: rounds.OfProposal,
			Send:  func(p *process, _ node.ID) message { return message{Value: p.Cand} },
			Next:  func(p *process, heard *received) { vote(p, heard.Values[coord(p)]) },
		},
		{ // It counts their votes: 2b. From here on Agreed is the value that is ready.
			Topic: rounds.OfVote,
			Send:  func(p *process, to node.ID) message { return onlyIf(to == coord(p), message{Vote: p.Agreed}) },
			Next:  func(p *process, heard *received) { p.Agreed = ofMajority(p, heard.Votes) },
		},
		{ // It announces the decision.
			Topic: rounds.OfDecision,
			Send:  func(p *process, _ node.ID) message { return message{Value: p.Agreed} },
			Next: func(p *process, heard *received) {
				p.Decision = heard.Values[coord(p)]
				p.Coord = cmp.Or(heard.From.Nth(0), p.Coord)
			},
		},
	}
}
