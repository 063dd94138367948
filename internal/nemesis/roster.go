package nemesis

import (
	"fmt"
	"math/rand/v2"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Admin changes the members of a program that is not ours, by way of the member via.
// After an error a change may or may not have taken effect, and is asked for again.
type Admin interface {
	Add(t *loop.Task, via, id node.ID) error
	Remove(t *loop.Task, via, id node.ID) error
	// Ready says why a new node does not serve yet.
	Ready(t *loop.Task, id node.ID) error
}

// roster is the membership of such a program. Nothing but the Admin's answers says what
// it is, so it changes by one node at a time, and each step is asked for until it is
// known to be done. A name is never used again: many systems remember who was removed.
type roster struct {
	members node.Set
	// joining has been started and is not ready yet, and leaving holds all whose removal
	// was ever asked for. Both may exit by themselves.
	joining node.ID
	leaving node.Set
	// down holds the nodes that are kept stopped.
	down node.Set
	// unfinished says why the change under way has not ended, and is nil if there is none.
	unfinished error
	abandoned  bool
}

// Members returns the nodes that are known to be members of a program that is not ours.
func (n *Nemesis) Members() node.Set { return n.roster.members }

// Awake returns the nodes that run and are not paused.
func (n *Nemesis) Awake() node.Set { return n.world.running &^ n.world.paused }

// Traced reports whether any trace event has come.
func (n *Nemesis) Traced() bool { return n.traced }

// Lead takes the news of who leads, where no trace tells.
func (n *Nemesis) Lead(id node.ID) {
	if v := &n.view; id != v.leader {
		v.leader, v.deposed = id, v.leader
	}
}

// Unfinished says why a change of members is still under way, or is nil.
func (n *Nemesis) Unfinished() error { return n.roster.unfinished }

// administer begins a reconfiguration through the Admin, unless one is under way.
func (n *Nemesis) administer(s *scene) {
	r := &n.roster
	if r.unfinished != nil || r.abandoned {
		return
	}
	s.members = r.members
	goal := s.Nodes
	if goal == 0 || s.Shape == Transfer {
		// There is no way to ask for a transfer, so the leader is evicted.
		if s.Shape == Transfer {
			s.Shape = Evict
		}
		goal = n.goal(s)
	}
	joining, leaving := goal&^n.made, r.members&^goal
	if goal&^r.members != joining || joining|leaving == 0 {
		return
	}
	r.unfinished, r.down = fmt.Errorf("the change from %v to %v has not begun", r.members, goal), r.down|r.leaving
	n.opts.Loop.Go(func(t *loop.Task) {
		for id := range joining.All() {
			n.admit(t, s, id)
		}
		for id := range leaving.All() {
			n.dismiss(t, s, id)
		}
		r.unfinished = nil
	})
}

func (n *Nemesis) admit(t *loop.Task, s *scene, id node.ID) {
	r, admin := &n.roster, n.opts.Admin
	if n.phase != striking || r.abandoned {
		return
	}
	r.joining, n.made = id, n.made.With(id)
	n.pool |= node.First(min(int(id)+spareNodes, int(node.MaxID)))
	n.realign()
	if !n.insist(t, s.rand, "add "+id.String(), func(via node.ID) error { return admin.Add(t, via, id) }) {
		return
	}
	n.view.first = r.members.With(id)
	n.reportChange(s, id, fmt.Sprintf("added %v to %v", id, r.members))
	if n.insist(t, s.rand, "get the new member "+id.String()+" ready", func(node.ID) error { return admin.Ready(t, id) }) {
		r.joining, r.members = 0, r.members.With(id)
	}
}

func (n *Nemesis) dismiss(t *loop.Task, s *scene, id node.ID) {
	r := &n.roster
	if n.phase != striking || r.abandoned {
		return
	}
	r.leaving = r.leaving.With(id)
	if !n.insist(t, s.rand, "remove "+id.String(), func(via node.ID) error { return n.opts.Admin.Remove(t, via, id) }) {
		return
	}
	n.reportChange(s, id, fmt.Sprintf("removed %v from %v", id, r.members))
	r.members = r.members.Without(id)
	n.view.first = r.members
	// Otherwise it runs on until the next change, and may disturb the rest.
	if s.rand.IntN(2) == 0 {
		r.down = r.down.With(id)
		n.realign()
	}
}

// insist tries the leader and other members in turn, and reports whether one succeeded.
func (n *Nemesis) insist(t *loop.Task, draw *rand.Rand, what string, try func(via node.ID) error) bool {
	r := &n.roster
	r.unfinished = fmt.Errorf("cannot %s: no member has answered", what)
	for turn := 0; n.phase != stopped; turn++ {
		candidates := r.members & n.Awake()
		via := n.view.leader
		if turn%2 == 1 || !candidates.Has(via) {
			via = candidates.Pick(draw)
		}
		if via != 0 {
			err := try(via)
			if err == nil {
				return n.phase != stopped
			}
			if r.unfinished = fmt.Errorf("cannot %s: %w", what, err); clusters.IsHopeless(err) && n.phase != stopped {
				r.abandoned = true
				n.opts.Trouble(r.unfinished)
				return false
			}
		}
		t.Sleep(n.opts.Timeout / 4)
	}
	return false
}

func (n *Nemesis) reportChange(s *scene, id node.ID, text string) {
	incident := n.incident(s, node.SetOf(id), text)
	n.record(history.FaultStart, &incident)
	n.record(history.FaultStop, &incident)
}

// excuse reports whether a node may exit by itself. One that is leaving stays down, and
// one that is joining, which may need a cluster that it cannot reach, tries again.
func (n *Nemesis) excuse(id node.ID) bool {
	r := &n.roster
	if id != r.joining && !r.leaving.Has(id) {
		return false
	}
	n.world.stop(node.SetOf(id))
	if r.down = r.down.With(id); id == r.joining {
		n.opts.Loop.After(n.opts.Timeout, func() {
			r.down = r.down.Without(id)
			n.realign()
		})
	}
	return true
}

func (n *Nemesis) realign() {
	n.stale = true
	n.wake()
}
