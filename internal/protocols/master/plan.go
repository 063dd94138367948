package master

import (
	"cmp"
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
)

// wishes are what operators have asked for and the register does not hold yet.
type wishes struct {
	goal   node.Set
	leader node.ID
}

// survey is what a chief has learnt since it took office.
type survey struct {
	wishes
	// heard holds the nodes that have answered, and silence counts the ticks since.
	heard   node.Set
	silence [node.MaxID + 1]int
	// forfeited and transfer are the highest that were reported.
	forfeited synod.Ballot
	transfer  Transfer
}

// suspects returns the nodes that have been silent for over a timeout.
func (v *survey) suspects() node.Set {
	var s node.Set
	for id, ticks := range v.silence {
		if ticks > ticksPerTimeout {
			s = s.With(node.ID(id))
		}
	}
	return s
}

// revise makes the changes that are due, and reports whether there were any.
func (v *survey) revise(s *State, scheme Scheme) bool {
	before := *s
	s.Goal = cmp.Or(v.goal, s.Goal)
	s.activate(v.transfer)
	suspects := v.suspects()
	order := v.lineUp(s, suspects)
	due := s.Latest.Ballot <= v.forfeited || !slices.Equal(order, s.Latest.Order)
	// An appointment ends the ballot before it, which may still serve, so it waits
	// until the new leader can hope for a read quorum.
	if due && len(order) > 0 && s.Active.Quorums.Elects(^suspects) {
		s.appoint(order, scheme)
	}
	return s.Goal != before.Goal || s.Active.Ballot != before.Active.Ballot || s.Latest.Ballot != before.Latest.Ballot
}

// lineUp returns the members that there should be. Those that stay keep their
// order, and newcomers, who must have answered, go to the end.
func (v *survey) lineUp(s *State, suspects node.Set) []node.ID {
	present := s.Latest.Quorums.Acceptors
	usable := (present | v.heard) &^ suspects
	// While none of the goal answers, others have to carry on.
	members := cmp.Or(usable&s.Goal, usable&present, usable)
	var order []node.ID
	if members.Has(v.leader) {
		order, members = append(order, v.leader), members.Without(v.leader)
	}
	for _, id := range s.Latest.Order {
		if members.Has(id) {
			order = append(order, id)
		}
	}
	return slices.AppendSeq(order, (members &^ present).All())
}
