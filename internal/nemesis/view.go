package nemesis

import (
	"math/rand/v2"
	"slices"

	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// view is what the trace has shown of who leads and who votes.
type view struct {
	leader, deposed node.ID
	epoch           uint64
	// elections is set if the system reports them. If not, whoever proposes leads.
	elections bool
	// first is the membership at the start, for systems that report none.
	first node.Set
	// current is the last configuration that was applied, and latest the highest that
	// was proposed. They are the same unless a change is under way.
	current, latest proposal
	proposals       []proposal
	// proposed holds the rounds of all proposals so far, since any node may repeat an add.
	proposed []history.Round
	// applied is the highest round that any node has applied. No proposal below it
	// can still be committed.
	applied history.Round
	// activated is the highest epoch that a master has activated.
	activated history.Round
}

type proposal struct {
	// round is the proposal's place in the log, and epoch its proposer's.
	round  history.Round
	epoch  uint64
	config *history.Config
}

// take reports whether e proposes or applies a configuration.
func (v *view) take(e *history.Event) bool {
	if e.Op == history.Add && e.Config != nil || e.Op == history.Apply && (e.Config != nil || len(v.proposals) > 0) {
		if slot := slotOf(e); !slot.IsZero() {
			return v.takeSlot(e, slot)
		}
	}
	switch e.Op {
	case history.Elect:
		v.elections = true
		v.lead(e)
	case history.Add:
		if !v.elections {
			v.lead(e)
		}
		if e.Config != nil && !slices.Contains(v.proposed, e.Round) {
			v.proposed = append(v.proposed, e.Round)
			return v.propose(proposal{e.Round, e.Round.Part(0), e.Config})
		}
	case history.Appoint:
		return v.appoint(e)
	case history.Activate:
		return v.activate(e)
	case history.Configure:
		if v.current.config == nil {
			v.current.config = e.Config
		}
	case history.Apply:
		if len(v.proposals) > 0 && e.Round.Compare(v.applied) > 0 {
			v.applied = e.Round
		}
		if e.Value == history.ConfigValue {
			return v.apply(e.Round)
		}
	}
	return false
}

func (v *view) propose(p proposal) bool {
	if v.proposals = append(v.proposals, p); p.round.Compare(v.latest.round) > 0 {
		v.latest = p
	}
	return true
}

// lead follows the highest epoch. Epochs of separate trees do not compare, so there
// it follows the latest news.
func (v *view) lead(e *history.Event) {
	if e.Round.IsZero() || e.Round.Part(0) <= v.epoch && e.Tree == "" {
		return
	}
	v.epoch = e.Round.Part(0)
	if id := node.ParseID(e.Node); id != v.leader {
		v.leader, v.deposed = id, v.leader
	}
}

func (v *view) apply(round history.Round) bool {
	i := slices.IndexFunc(v.proposals, func(p proposal) bool { return p.round == round })
	if i < 0 {
		return false
	}
	v.current = v.proposals[i]
	v.proposals = slices.DeleteFunc(v.proposals, func(p proposal) bool { return p.round.Compare(round) <= 0 })
	return true
}

// changing reports whether some proposed configuration may yet be committed.
func (v *view) changing() bool {
	return v.latest.round != v.current.round && v.latest.round.Compare(v.applied) > 0
}

// members returns the voters as the present leader most likely has them.
func (v *view) members() node.Set {
	c := v.current.config
	if v.changing() && v.latest.epoch >= v.epoch {
		c = v.latest.config
	}
	switch {
	case c == nil:
		return v.first
	case len(c.Next) > 0:
		return node.ParseSet(c.Next)
	default:
		return node.ParseSet(c.Voters) | node.ParseSet(c.Spares)
	}
}

func (v *view) primary() node.ID {
	if v.current.config == nil {
		return 0
	}
	return node.ParseID(v.current.config.Primary)
}

// needed returns the nodes that the committed configuration or a proposed one names.
func (v *view) needed() node.Set {
	if v.current.config == nil {
		return v.first
	}
	s := named(v.current.config)
	for _, p := range v.proposals {
		s |= named(p.config)
	}
	return s
}

func named(c *history.Config) node.Set {
	return node.ParseSet(c.Voters) | node.ParseSet(c.Next) | node.ParseSet(c.Learners) | node.ParseSet(c.Masters)
}

// leastQuorum returns a set of nodes that must be able to serve alone, and of which
// none can be spared. It is empty if the trace does not show one: halfway through a
// change of membership, a correct system may need more than a quorum.
func (v *view) leastQuorum(r *rand.Rand, enough func(node.Set) bool, unfit node.Set) node.Set {
	s := v.first
	if c := v.current.config; v.mastered() {
		s, enough = named(c), v.repairable
	} else if c != nil {
		if v.changing() || len(c.Next) > 0 {
			return 0
		}
		s = node.ParseSet(c.Voters)
		if enough == nil {
			enough = func(s node.Set) bool { return quorum.Is(c, s.Names()) && quorum.Serves(c, quorum.Elect, s.Names()) }
		}
	}
	if s &^= unfit; enough == nil || !enough(s) {
		return 0
	}
	for untried := s; untried != 0; {
		id := untried.Pick(r)
		if untried = untried.Without(id); enough(s.Without(id)) {
			s = s.Without(id)
		}
	}
	return s
}
