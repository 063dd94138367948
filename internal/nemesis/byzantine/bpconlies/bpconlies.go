// Package bpconlies is the Forger of BPCon. Its false values are made of commands that
// clients did sign, and by a rule that all Byzantine nodes share, so that a leader's
// lie is borne out by its accomplices' 1b, 2av and 2b messages.
package bpconlies

import (
	"slices"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/nemesis/byzantine"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/byzpaxos"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// memory is how many slots the forger recalls.
const memory = 256

type forger struct {
	*byzantine.Agent
	// earliest holds, by slot, the first value that was asked for there.
	earliest [memory]byzpaxos.Step
	// own is this node's latest 1b, as the honest code wrote it.
	own *byzpaxos.OneB
}

// New returns the Forger of one Byzantine node.
func New(a *byzantine.Agent) byzantine.Forger { return &forger{Agent: a} }

// Hear implements byzantine.Forger.
func (f *forger) Hear(from node.ID, m wire.Message) {
	switch m := m.(type) {
	case *byzpaxos.OneB:
		if from == f.Self() && m.Sender == from {
			f.own = m
		}
	case *byzpaxos.OneC:
		if first := &f.earliest[m.Slot%memory]; first.Slot != m.Slot {
			*first = m.Step
		}
		f.voteAll(m.Step, f.Targets())
	case *byzpaxos.TwoAV:
		// Each node is told that its own value has support.
		f.voteAll(m.Step, f.Targets()&node.SetOf(from))
	}
}

func (f *forger) voteAll(s byzpaxos.Step, to node.Set) {
	if !f.Tells(clusters.VoteAll) {
		return
	}
	for id := range to.All() {
		f.Send(clusters.VoteAll, id, &byzpaxos.TwoAV{Step: s})
		f.Send(clusters.VoteAll, id, &byzpaxos.TwoB{Step: s})
	}
}

// Twist implements byzantine.Forger.
func (f *forger) Twist(lie clusters.Lie, _ node.ID, m wire.Message) wire.Message {
	switch lie {
	case clusters.Equivocate:
		if m, ok := m.(*byzpaxos.OneB); ok {
			return f.falsePast(m)
		}
		return restep(m, f.equivocate)
	case clusters.FalsePast:
		if m, ok := m.(*byzpaxos.OneB); ok {
			return f.falsePast(m)
		}
		return restep(m, f.followFalsePast)
	case clusters.StaleParent:
		return restep(m, f.stale)
	case clusters.Shift:
		return f.shift(m)
	default:
		return f.miscertify(m)
	}
}

// restep returns a 1c, 2av or 2b as change leaves it, or nil if that changes nothing.
func restep(m wire.Message, change func(*byzpaxos.Step) bool) wire.Message {
	switch m := m.(type) {
	case *byzpaxos.OneC:
		if out := *m; change(&out.Step) {
			return &out
		}
	case *byzpaxos.TwoAV:
		if out := *m; change(&out.Step) {
			return &out
		}
	case *byzpaxos.TwoB:
		if out := *m; change(&out.Step) {
			return &out
		}
	}
	return nil
}

// rival returns another value than v, unless v is the no-op.
func rival(v bft.Batch) bft.Batch { return v[:max(len(v), 1)-1] }

func (f *forger) equivocate(s *byzpaxos.Step) bool {
	differs := len(s.Value) > 0
	s.Value = rival(s.Value)
	return differs
}

// revisits reports whether a Byzantine leader is going over a slot in which this node
// had taken a step before.
func (f *forger) revisits(s *byzpaxos.Step) bool {
	return f.own != nil && f.own.Ballot == s.Ballot && s.Slot > f.own.Base && s.Slot-f.own.Base <= byzpaxos.Slot(len(f.own.Pasts)) &&
		f.Spec.Byzantine.Has(byzpaxos.Leader(f.Spec.Members, s.Ballot))
}

// followFalsePast asks for the value that the node's false 1b tells of.
func (f *forger) followFalsePast(s *byzpaxos.Step) bool { return f.revisits(s) && f.equivocate(s) }

// stale asks for a value that later ballots have passed over or, if there is none, for
// one that would do if there had been no earlier ballot.
func (f *forger) stale(s *byzpaxos.Step) bool {
	if !f.revisits(s) {
		return false
	}
	if first := f.earliest[s.Slot%memory]; first.Slot == s.Slot && !slices.Equal(first.Value, s.Value) {
		s.Value = first.Value
		return true
	}
	return f.equivocate(s)
}

// falsePast rewrites the node's own 1b, in the same way for all targets.
func (f *forger) falsePast(m *byzpaxos.OneB) wire.Message {
	if m.Sender != f.Self() || len(m.Pasts) == 0 {
		return nil
	}
	out := *m
	out.Pasts = make([]byzpaxos.Past, len(m.Pasts))
	how := f.Plot(uint64(m.Ballot)) % 4
	for i, p := range m.Pasts {
		if len(p.Endorsed) > 0 {
			p.Vote = p.Endorsed[len(p.Endorsed)-1]
		}
		claim := byzpaxos.Stance{Ballot: m.Ballot - 1, Value: rival(p.Vote.Value)}
		switch how {
		case 0:
			// It denies all that it did.
		case 1:
			// It claims votes for what it only endorsed.
			out.Pasts[i] = p
		case 2:
			out.Pasts[i].Endorsed = []byzpaxos.Stance{claim}
		default:
			out.Pasts[i] = byzpaxos.Past{Vote: claim, Endorsed: []byzpaxos.Stance{claim}}
		}
	}
	return f.signed(&out)
}

// signed signs a 1b anew, with this node's key, where the proof is by signatures.
func (f *forger) signed(m *byzpaxos.OneB) *byzpaxos.OneB {
	if m.Signature != "" {
		m.Sign(f.Notary)
	}
	return m
}
