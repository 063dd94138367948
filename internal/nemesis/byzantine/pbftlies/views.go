package pbftlies

import (
	"slices"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/pbft"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// falsePast hides this node's certificates, or claims one that never was.
func (f *forger) falsePast(m wire.Message) wire.Message {
	switch m := m.(type) {
	case *pbft.ViewChange:
		e := pbft.Evidence{Stable: m.Stable}
		switch f.Plot(uint64(m.View)) % 3 {
		case 0:
			e = pbft.Evidence{}
		case 1:
			c := pbft.Claim{View: m.View - 1, Slot: m.Stable.Slot + 1}
			e.Prepared = []pbft.Certified{f.certify(pbft.Preparing, f.with(c, nil))}
		}
		return pbft.NewViewChange(f.Notary, m.View, e)
	case *pbft.NewView:
		return f.leadWithoutPast(m.View)
	}
	return nil
}

// certify returns a certificate that has one true seal, this node's.
func (f *forger) certify(d bft.Domain, p pbft.Proposal) pbft.Certified {
	return pbft.Certified{Proposal: p, Seals: f.Spoil(bft.Certificate{f.Notary.Sign(d, &p.Claim)})}
}

// leadWithoutPast begins a view by the rules, from as few reports as will do, of which
// this node's own says that it has never voted.
func (f *forger) leadWithoutPast(v pbft.View) wire.Message {
	changes := []*pbft.ViewChange{pbft.NewViewChange(f.Notary, v, pbft.Evidence{})}
	for id := range f.Spec.Members.Without(f.Self()).All() {
		if m := f.changes[id]; m != nil && m.View == v {
			if changes = append(changes, m); len(changes) == bft.Quorum(f.Spec.Members) {
				return pbft.Lead(f.Notary, changes)
			}
		}
	}
	return nil
}

// staleParent proposes for slots that have a certificate as if they had none.
func (f *forger) staleParent(to node.ID, m wire.Message) wire.Message {
	switch m := m.(type) {
	case *pbft.NewView:
		if len(m.Prepared) == 0 || m.View.Primary(f.Spec.Members) != f.Self() {
			return nil
		}
		kept := int(f.Plot(uint64(m.View)) % uint64(len(m.Prepared)))
		f.overwrite(clusters.StaleParent, to, m.View, m.Prepared[kept:])
		return pbft.NewNewView(f.Notary, m.View, m.Reports, pbft.Evidence{Stable: m.Stable, Prepared: slices.Clip(m.Prepared[:kept])})
	case *pbft.PrePrepare:
		c := m.Claim
		c.Slot -= min(c.Slot, pbft.Slot(1+f.Plot(uint64(c.Slot))%4))
		return f.propose(pbft.Proposal{Claim: c, Batch: m.Batch})
	}
	return nil
}

// overwrite proposes a no-op for each slot that a false NewView has left out.
func (f *forger) overwrite(lie clusters.Lie, to node.ID, v pbft.View, omitted []pbft.Certified) {
	for _, c := range omitted {
		f.Send(lie, to, f.propose(f.with(pbft.Claim{View: v, Slot: c.Slot}, nil)))
	}
}
