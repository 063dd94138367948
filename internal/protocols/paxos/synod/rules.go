package synod

// Rules are the decisions that the safety of Paxos rests on, with the names of the
// actions in "Quorum Tree Abstractions of Consensus Protocols", section 4.1. A
// planted bug replaces one of them.
type Rules struct {
	// Admits is the condition of JOIN and VOTE. It admits the promised ballot
	// itself, so that a request can be repeated.
	Admits func(promised, b Ballot) bool
	// AfterVote is the promise that a VOTE in b leaves behind.
	AfterVote func(promised, b Ballot) Ballot
	// Durable is the promise that must outlive a restart, given the last vote's ballot.
	Durable func(promised, voted Ballot) Ballot
	// Counts says whether a reply belongs to the ballot under way.
	Counts func(current, replied Ballot) bool
	// Outranks is PROPOSE's choice: whether a reported vote replaces the best so far.
	Outranks func(reported, best Ballot) bool
	// Stamp is the ballot that votes for a proposal are remembered under, given the
	// ballot of the vote that its value came from, or 0.
	Stamp func(current, inherited Ballot) Ballot
}

// Sound returns the rules of Paxos.
func Sound() Rules {
	return Rules{
		Admits:    func(promised, b Ballot) bool { return b >= promised },
		AfterVote: func(_, b Ballot) Ballot { return b },
		Durable:   func(promised, _ Ballot) Ballot { return promised },
		Counts:    func(current, replied Ballot) bool { return replied == current },
		Outranks:  func(reported, best Ballot) bool { return reported > best },
		Stamp:     func(current, _ Ballot) Ballot { return current },
	}
}
