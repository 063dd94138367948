package master

import (
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
)

type majorities struct{}

func (majorities) Quorums(members node.Set, _ uint64) synod.Quorums { return synod.Majorities(members) }
func (majorities) Describe(v *View) *history.Config                 { return v.Quorums.Describe() }

// settled returns a state whose active ballot has the given members, who are its goal.
func settled(order ...node.ID) *State {
	s := (&Options{Members: node.SetOf(order...), Scheme: majorities{}}).initial()
	s.appoint(order, majorities{})
	s.activate(Transfer{Ballot: s.Latest.Ballot})
	return s
}

func TestOnlyTheLatestBallotIsActivated(t *testing.T) {
	s := settled(1, 2, 3)
	first := s.Active.Ballot
	s.appoint([]node.ID{3}, majorities{})
	passedOver := s.Latest.Ballot
	s.appoint([]node.ID{2}, majorities{})
	if s.activate(Transfer{Ballot: passedOver}); s.Active.Ballot != first || s.Latest.Ballot <= passedOver {
		t.Fatalf("ballot %d is active and %d the latest, after %d and %d", s.Active.Ballot, s.Latest.Ballot, first, passedOver)
	}
	proof := Transfer{Ballot: s.Latest.Ballot, Index: 7}
	s.activate(proof)
	if s.activate(Transfer{Ballot: proof.Ballot, Index: 8}); s.Pending() || s.Transfer != proof {
		t.Errorf("pending is %v and the proof %+v, want the first that came", s.Pending(), s.Transfer)
	}
}

func TestWhomTheChiefAppoints(t *testing.T) {
	for name, c := range map[string]struct {
		survey
		silent node.Set
		// want is nil for no appointment.
		want []node.ID
	}{
		"all is well":                     {survey: survey{heard: node.First(4)}},
		"a new chief suspects nobody":     {},
		"a member is silent":              {silent: node.SetOf(1), want: []node.ID{3, 2}},
		"no read quorum is left":          {silent: node.SetOf(1, 3)},
		"the leader restarted":            {survey: survey{forfeited: 3}, want: []node.ID{3, 1, 2}},
		"an earlier leader restarted":     {survey: survey{forfeited: 2}},
		"another is to lead":              {survey: survey{wishes: wishes{leader: 2}}, want: []node.ID{2, 3, 1}},
		"a stranger is to lead":           {survey: survey{wishes: wishes{leader: 4}, heard: node.First(4)}},
		"a newcomer has answered":         {survey: survey{wishes: wishes{goal: node.SetOf(1, 3, 4, 5)}, heard: node.SetOf(5)}, want: []node.ID{3, 1, 5}},
		"none of the goal has answered":   {survey: survey{wishes: wishes{goal: node.SetOf(4, 5)}}},
		"a newcomer has gone quiet again": {survey: survey{wishes: wishes{goal: node.First(4)}, heard: node.SetOf(4)}, silent: node.SetOf(4)},
	} {
		s := settled(3, 1, 2)
		for id := range c.silent.All() {
			c.silence[id] = ticksPerTimeout + 1
		}
		c.revise(s, majorities{})
		if s.Pending() != (c.want != nil) || s.Pending() && (!slices.Equal(s.Latest.Order, c.want) || s.Latest.Ballot.Owner() != c.want[0]) {
			t.Errorf("%s: pending is %v, with ballot %d of %v; want %v", name, s.Pending(), s.Latest.Ballot, s.Latest.Order, c.want)
		}
		if c.revise(s, majorities{}) {
			t.Errorf("%s: the same survey changes the state a second time", name)
		}
	}
}
