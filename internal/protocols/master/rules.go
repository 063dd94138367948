package master

import (
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
)

// View is a ballot with its membership.
type View struct {
	// Ballot's owner is the leader.
	Ballot synod.Ballot
	// Order lists the members, the leader first.
	Order []node.ID
	// Quorums has the read quorums as those that elect, and the write quorums as
	// those that decide.
	Quorums synod.Quorums
	// Spares were wanted as members, but did not answer.
	Spares node.Set
}

// Transfer is the proof that a ballot has taken over the log: the write quorum
// Holders has stored it up to Index, where there is an entry of that ballot.
type Transfer struct {
	Ballot  synod.Ballot
	Index   uint64
	Holders node.Set
}

// State is what the master knows.
type State struct {
	// Serial counts the changes to the register, and Ballots the appointments.
	Serial, Ballots uint64
	Chief           node.ID
	// Goal holds the nodes that should be members while they answer.
	Goal node.Set
	// Active is the last ballot that was activated, by the proof Transfer, and Latest
	// the last that was appointed.
	Active, Latest View
	Transfer       Transfer
}

// Pending reports whether Latest has yet to be activated.
func (s *State) Pending() bool { return s.Latest.Ballot != s.Active.Ballot }

// appoint begins a ballot. Its leader has to ask a read quorum of Active, and of no
// other ballot: those before it have handed everything on, and those after it can
// now never commit.
func (s *State) appoint(order []node.ID, scheme Scheme) {
	members := node.SetOf(order...)
	s.Ballots++
	s.Latest = View{
		Ballot: s.Latest.Ballot.Next(order[0]), Order: order, Quorums: scheme.Quorums(members, s.Ballots), Spares: s.Goal &^ members,
	}
}

// activate lets a ballot commit, unless a later one has been appointed, whose leader
// would not know to ask this one's members.
func (s *State) activate(proof Transfer) {
	if s.Pending() && proof.Ballot == s.Latest.Ballot {
		s.Active, s.Transfer = s.Latest, proof
	}
}
