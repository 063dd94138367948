package heardof

import "github.com/adochaos/adochaos/internal/protocols/heardof/rounds"

// These are the lines that several figures share.

// ofMajority returns the value that was received more than N/2 times, or none.
func ofMajority(p *process, values rounds.Column) rounds.Value {
	if v, senders := values.Commonest(); p.Majority(senders) {
		return v
	}
	return none
}

func decideByMajority(p *process, heard *received) {
	if v, voters := heard.Votes.Commonest(); p.Majority(voters) {
		p.Decision, p.Voters = v, voters
	}
}

// findCandidate is lines 10 to 18 of Figure 7, for messages of an MRU vote and a proposal.
// If a majority sent one, the safe value is their most recent vote, or any if they have none.
func (x rules) findCandidate(p *process, heard *received) {
	quorum := heard.Values.Senders()
	if !p.Majority(quorum) {
		p.Cand = none
		return
	}
	mru := rounds.Vote{}
	for _, vote := range heard.MRUs {
		if x.outranks(vote, mru) {
			mru = vote
		}
	}
	if p.Cand = mru.Value; p.Cand == none {
		p.Cand = heard.Values.Smallest()
	}
	p.Grounds = rounds.Grounds{Quorum: quorum, Phase: mru.Phase}
}

// vote makes v, unless it is none, the process's vote in this phase.
func vote(p *process, v rounds.Value) {
	if p.Agreed = v; v != none {
		p.MRU = rounds.Vote{Phase: p.Phase, Value: v}
	}
}

// onlyIf returns m, or else the dummy message.
func onlyIf(wanted bool, m message) message {
	if wanted {
		return m
	}
	return message{}
}
