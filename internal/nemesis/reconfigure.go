package nemesis

import (
	"cmp"
	"fmt"

	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// The shapes of a reconfiguration. The request goes first to the fault's centre.
// A fault with Nodes asks for just those as the voters or, in a Transfer, for the
// first of them as the leader.
const (
	Remove  Shape = "remove"
	Add     Shape = "add"
	Replace Shape = "replace"
	// Shrink and Grow go by two or more nodes at once.
	Shrink Shape = "shrink"
	Grow   Shape = "grow"
	// Evict removes or replaces the centre itself.
	Evict Shape = "evict"
	// Transfer asks the leader to hand over.
	Transfer Shape = "transfer"
)

// A cluster is kept between these sizes, unless it began outside them.
const (
	fewestVoters = 3
	mostVoters   = 7
	// spareNodes bounds the nodes made during a run. After that, removed ones return.
	spareNodes = 4
)

// timeoutsPerRequest is how long the nemesis looks for a leader to take a request.
const timeoutsPerRequest = 3

func reconfigureKind() Kind {
	return Kind{
		Name: Reconfigure, Shapes: []Shape{Remove, Add, Replace, Shrink, Grow, Evict, Transfer}, act: (*Nemesis).reconfigure,
		Help: "adds, removes and replaces nodes, the leader too, between three and seven; hands over leadership",
	}
}

func (n *Nemesis) reconfigure(s *scene) effect {
	if n.opts.Admin != nil {
		n.administer(s)
		return effect{}
	}
	if s.Shape == Transfer {
		to := cmp.Or(s.Nodes.Nth(0), s.members.Without(s.centre).Pick(s.rand), s.centre)
		n.request(s, node.SetOf(to), "to hand over to "+to.String(), func(a smr.Attempt) wire.Message {
			return &smr.Transfer{Attempt: a, To: to}
		})
		return effect{}
	}
	goal := cmp.Or(s.Nodes, n.goal(s))
	n.made |= goal
	n.doomed &^= goal
	if s.Nodes == 0 && s.rand.IntN(2) == 0 {
		n.doomed |= s.members &^ goal
	}
	n.request(s, goal^s.members, fmt.Sprintf("to change the voters from %v to %v", s.members, goal), func(a smr.Attempt) wire.Message {
		return &smr.Reconfigure{Attempt: a, Voters: goal}
	})
	return effect{}
}

// goal returns the voters to ask for. A change that would go out of bounds becomes
// a replacement.
func (n *Nemesis) goal(s *scene) node.Set {
	size, first := s.members.Len(), n.opts.Members.Len()
	excess, room := size-min(fewestVoters, first), max(mostVoters, first)-size
	leave, join := 1, 1
	switch {
	case (s.Shape == Remove || s.Shape == Evict) && excess > 0:
		join = 0
	case s.Shape == Shrink && excess > 0:
		leave, join = min(excess, 2+s.rand.IntN(3)), 0
	case s.Shape == Add && room > 0:
		leave = 0
	case s.Shape == Grow && room > 0:
		leave, join = 0, min(room, 2+s.rand.IntN(3))
	}
	var joining node.Set
	for range join {
		outside := n.pool &^ s.members &^ joining
		joining = joining.With(cmp.Or((outside &^ n.made).Nth(0), outside.Pick(s.rand)))
	}
	removable := s.members.Without(n.view.primary())
	if s.Shape == Evict && removable.Has(s.centre) {
		return s.members.Without(s.centre) | joining
	}
	return s.members&^removable.Without(s.centre).Sample(s.rand, leave) | joining
}

// request asks the cluster in the background, so that requests overlap each other and
// later faults. It counts as a fault only if a leader takes it on.
func (n *Nemesis) request(s *scene, concerned node.Set, what string, message func(smr.Attempt) wire.Message) {
	var operator *client.Seeker
	if last := len(n.operators) - 1; last >= 0 {
		operator, n.operators = n.operators[last], n.operators[:last]
	} else {
		operator = n.opts.Operator()
	}
	n.opts.Loop.Go(func(t *loop.Task) {
		outcome := operator.Ask(t, s.centre, t.Now()+timeoutsPerRequest*n.opts.Timeout, message)
		n.operators = append(n.operators, operator)
		if outcome.Status == client.Executed && n.phase != stopped {
			incident := n.incident(s, concerned, fmt.Sprintf("asked %v %s", outcome.Node, what))
			n.record(history.FaultStart, &incident)
			n.record(history.FaultStop, &incident)
		}
	})
}
