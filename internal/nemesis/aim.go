package nemesis

import (
	"cmp"
	"math/rand/v2"

	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Aim picks the node at the centre of a fault.
type Aim string

// Where there is no such node, any member will do.
const (
	Anyone   Aim = ""
	Leader   Aim = "leader"
	Follower Aim = "follower"
	// Deposed is the leader before the present one.
	Deposed Aim = "deposed"
	// Subject is the node whose event set off the strike, or else the leader.
	Subject Aim = "subject"
	// Same is the centre of the fault before.
	Same Aim = "same"
)

func aims() []Aim { return []Aim{Leader, Follower, Deposed, Subject, Same} }

// Group says how many members share the fate of the centre.
type Group string

// The groups. All but Others hold the centre.
const (
	One      Group = "one"
	Pair     Group = "pair"
	Minority Group = "minority"
	Half     Group = "half"
	Majority Group = "majority"
	All      Group = "all"
	Others   Group = "others"
)

func groups() []Group { return []Group{One, Pair, Minority, Half, Majority, All, Others} }

// scene is a fault with its victims chosen.
type scene struct {
	Fault
	rand    *rand.Rand
	centre  node.ID
	victims node.Set
	// members are the voters, and everyone adds the nodes that are or may yet be.
	members, everyone node.Set
	leader            node.ID
	// title is what people would call the leader.
	title string
}

func (n *Nemesis) stage(f Fault, subject node.ID) *scene {
	s := &scene{
		Fault: f, rand: rand.New(rand.NewPCG(uint64(f.Seed), 0)),
		members: n.view.members(), everyone: n.pool | f.Nodes, leader: n.view.leader, title: "the leader ",
	}
	if n.traced && !n.view.elections {
		s.title = "the latest proposer "
	}
	switch f.Aim {
	case Leader:
		s.centre = s.leader
	case Follower:
		s.centre = s.members.Without(s.leader).Pick(s.rand)
	case Deposed:
		s.centre = n.view.deposed
	case Subject:
		s.centre = cmp.Or(subject, s.leader)
	case Same:
		s.centre = n.centre
	}
	s.centre = cmp.Or(s.centre, f.Nodes.Nth(0), s.members.Pick(s.rand))
	s.victims = cmp.Or(f.Nodes, s.gather())
	n.centre = s.centre
	return s
}

func (s *scene) gather() node.Set {
	others, size := s.members.Without(s.centre), 1
	switch n := s.members.Len(); s.Group {
	case Pair:
		size = 2
	case Minority:
		size = (n - 1) / 2
	case Half:
		size = n / 2
	case Majority:
		size = n/2 + 1
	case All:
		size = n + 1
	case Others:
		return others
	}
	return others.Sample(s.rand, max(size-1, 0)).With(s.centre)
}

// who names the victims for people.
func (s *scene) who() string {
	switch {
	case s.victims == node.SetOf(s.leader):
		return s.title + s.leader.String()
	case s.victims.Has(s.leader):
		return s.victims.String() + " (with " + s.title + s.leader.String() + ")"
	default:
		return s.victims.String()
	}
}
