package pbftlies

import (
	"slices"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/nemesis/byzantine"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/pbft"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// shift changes one number or value, and signs the result where this node can.
func (f *forger) shift(m wire.Message) wire.Message {
	switch m := m.(type) {
	case *pbft.PrePrepare:
		if len(m.Batch) > 0 && f.Rand().IntN(2) == 0 {
			return f.propose(f.with(m.Claim, byzantine.Tamper(m.Batch, 0)))
		}
		return f.propose(pbft.Proposal{Claim: f.nudge(m.Claim), Batch: m.Batch})
	case *bft.Checkpoint:
		return bft.NewCheckpoint(f.Notary, bft.Mark{Slot: byzantine.Nudge(f.Agent, m.Slot), Digest: m.Digest})
	case *pbft.ViewChange:
		// A whole number of turns away, the view has the same primary.
		turns := byzantine.Nudge(f.Agent, pbft.View(1)) - 1
		return pbft.NewViewChange(f.Notary, m.View+turns*pbft.View(f.Spec.Members.Len()), m.Evidence)
	case *pbft.NewView:
		return pbft.NewNewView(f.Notary, byzantine.Nudge(f.Agent, m.View), m.Reports, m.Evidence)
	case *pbft.Status:
		s := *m
		s.View, s.Executed = byzantine.Nudge(f.Agent, s.View), byzantine.Nudge(f.Agent, s.Executed)
		return &s
	case *pbft.Decision:
		d := *m
		if d.Batch = byzantine.Tamper(d.Batch, 0); len(d.Batch) == 0 {
			d.Claim = f.nudge(d.Claim)
		}
		return &d
	case *bft.Transfer:
		return &bft.Transfer{Stable: m.Stable, State: smr.NewMachine().Snapshot()}
	case *pbft.Relay:
		return &pbft.Relay{Order: byzantine.Tamper(bft.Batch{m.Order}, 0)[0]}
	}
	return f.revote(m, f.nudge)
}

func (f *forger) nudge(c pbft.Claim) pbft.Claim {
	switch f.Rand().IntN(5) {
	case 0, 1:
		c.View = byzantine.Nudge(f.Agent, c.View)
	case 2, 3:
		c.Slot = byzantine.Nudge(f.Agent, c.Slot)
	default:
		c.Parent = byzantine.Nudge(f.Agent, c.Parent)
	}
	return c
}

// badCertificate spoils one certificate of m. Where it can, it also changes what that
// vouches for, so that a replica which believed it would be seen to go wrong.
func (f *forger) badCertificate(to node.ID, m wire.Message) wire.Message {
	switch m := m.(type) {
	case *pbft.Decision:
		return &pbft.Decision{Certified: f.certify(pbft.Committing, f.rival(m.Claim, m.Batch))}
	case *pbft.Commit:
		return &pbft.Decision{Certified: f.certify(pbft.Committing, f.with(m.Claim, nil))}
	case *bft.Checkpoint:
		return f.InventState(m.Slot + 1)
	case *bft.Transfer:
		return f.InventState(m.Slot)
	case *pbft.ViewChange:
		if e, ok := f.spoilEvidence(m.Evidence); ok {
			return pbft.NewViewChange(f.Notary, m.View, e)
		}
	case *pbft.NewView:
		if e, ok := f.spoilEvidence(m.Evidence); ok && f.Plot(uint64(m.View))%2 == 0 {
			return &pbft.NewView{View: m.View, Reports: m.Reports, Evidence: e, Seal: m.Seal}
		}
		// This node's report, of no past, stands for a whole quorum's.
		blank := pbft.NewViewChange(f.Notary, m.View, pbft.Evidence{Stable: m.Stable})
		var reports []pbft.Report
		for _, seal := range f.Spoil(bft.Certificate{blank.Seal}) {
			reports = append(reports, pbft.Report{Past: pbft.Past{Stable: m.Stable.Mark}, Seal: seal})
		}
		f.overwrite(clusters.BadCertificate, to, m.View, m.Prepared)
		return pbft.NewNewView(f.Notary, m.View, reports, blank.Evidence)
	}
	return nil
}

func (f *forger) spoilEvidence(e pbft.Evidence) (spoiled pbft.Evidence, ok bool) {
	if i := f.Rand().IntN(len(e.Prepared) + 1); i < len(e.Prepared) {
		e.Prepared = slices.Clone(e.Prepared)
		e.Prepared[i].Seals = f.Spoil(e.Prepared[i].Seals)
		return e, true
	}
	e.Stable.Seals = f.Spoil(e.Stable.Seals)
	return e, e.Stable.Slot > 0
}
