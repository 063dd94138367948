// Package pbftlies tells the lies that depend on what PBFT's messages mean.
package pbftlies

import (
	"slices"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/nemesis/byzantine"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/pbft"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

type forger struct {
	*byzantine.Agent
	// proposals holds the latest for each slot, by its low bits.
	proposals [64]*pbft.PrePrepare
	// changes holds each member's latest report.
	changes [node.MaxID + 1]*pbft.ViewChange
}

// New returns PBFT's Forger.
func New(a *byzantine.Agent) byzantine.Forger { return &forger{Agent: a} }

// Hear implements byzantine.Forger.
func (f *forger) Hear(from node.ID, m wire.Message) {
	switch m := m.(type) {
	case *pbft.PrePrepare:
		*f.proposal(m.Slot) = m
		f.endorse(f.Targets(), m.Claim)
	case *pbft.Prepare:
		// Each target is told that whatever it has joined has this node's votes.
		f.endorse(f.Targets()&node.SetOf(from), m.Claim)
	case *pbft.ViewChange:
		f.changes[from] = m
	}
}

func (f *forger) proposal(n pbft.Slot) **pbft.PrePrepare {
	return &f.proposals[n%pbft.Slot(len(f.proposals))]
}

func (f *forger) endorse(targets node.Set, c pbft.Claim) {
	if !f.Tells(clusters.VoteAll) {
		return
	}
	for to := range targets.All() {
		f.Send(clusters.VoteAll, to, &pbft.Prepare{Vote: f.vote(pbft.Preparing, c)})
		f.Send(clusters.VoteAll, to, &pbft.Commit{Vote: f.vote(pbft.Committing, c)})
	}
}

func (f *forger) vote(d bft.Domain, c pbft.Claim) pbft.Vote {
	return pbft.Vote{Claim: c, Seal: f.Notary.Sign(d, &c)}
}

func (f *forger) propose(p pbft.Proposal) *pbft.PrePrepare {
	return &pbft.PrePrepare{Vote: f.vote(pbft.Preparing, p.Claim), Batch: p.Batch}
}

// with returns a proposal of another batch in c's place.
func (f *forger) with(c pbft.Claim, b bft.Batch) pbft.Proposal {
	c.Digest = f.Notary.Hash(&b)
	return pbft.Proposal{Claim: c, Batch: b}
}

// Twist implements byzantine.Forger.
func (f *forger) Twist(lie clusters.Lie, to node.ID, m wire.Message) wire.Message {
	switch lie {
	case clusters.Equivocate:
		return f.equivocate(m)
	case clusters.FalsePast:
		return f.falsePast(m)
	case clusters.StaleParent:
		return f.staleParent(to, m)
	case clusters.Shift:
		return f.shift(m)
	default:
		return f.badCertificate(to, m)
	}
}

// rival returns a valid proposal that differs from the given one. All Byzantine nodes
// come to the same, and so can vote for what an accomplice has proposed.
func (f *forger) rival(c pbft.Claim, b bft.Batch) pbft.Proposal {
	if len(b) > 0 && f.Plot(uint64(c.Slot))&1 == 0 {
		return f.with(c, slices.Concat(b[len(b)-1:], b))
	}
	return f.with(c, b[min(1, len(b)):])
}

func (f *forger) equivocate(m wire.Message) wire.Message {
	if m, ok := m.(*pbft.PrePrepare); ok {
		return f.propose(f.rival(m.Claim, m.Batch))
	}
	return f.revote(m, func(c pbft.Claim) pbft.Claim {
		if p := *f.proposal(c.Slot); p != nil && p.Claim == c {
			return f.rival(c, p.Batch).Claim
		}
		return f.with(c, nil).Claim
	})
}

// revote returns a Prepare or Commit for a changed claim, or nil if nothing changes.
func (f *forger) revote(m wire.Message, change func(pbft.Claim) pbft.Claim) wire.Message {
	switch m := m.(type) {
	case *pbft.Prepare:
		if c := change(m.Claim); c != m.Claim {
			return &pbft.Prepare{Vote: f.vote(pbft.Preparing, c)}
		}
	case *pbft.Commit:
		if c := change(m.Claim); c != m.Claim {
			return &pbft.Commit{Vote: f.vote(pbft.Committing, c)}
		}
	}
	return nil
}
