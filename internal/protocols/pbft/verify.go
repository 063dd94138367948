package pbft

import (
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// The flaws of PBFT, beside those of package bft.
const (
	none           bft.Flaw = ""
	notForReplicas bft.Flaw = "not-for-replicas"
	notPrimary     bft.Flaw = "not-primary"
	impossibleView bft.Flaw = "impossible-view"
	slotNotFree    bft.Flaw = "slot-not-free"
	secondProposal bft.Flaw = "second-proposal"
	badBatch       bft.Flaw = "bad-batch"
	badReport      bft.Flaw = "bad-report"
	wrongSelection bft.Flaw = "wrong-selection"
)

// checkCertified need not ask whether clients sent the batch: an honest signer has.
func (r *replica) checkCertified(d bft.Domain, c *Certified) bft.Flaw {
	switch {
	case !r.isQuorum(r.notary.Signers(d, &c.Claim, c.Seals)):
		return bft.BadCertificate
	case r.notary.Hash(&c.Batch) != c.Digest:
		return badBatch
	}
	return none
}

// plausible reports whether a replica can have had this past before view v.
func (r *replica) plausible(v View, p Past) bool {
	last := p.Stable.Slot
	for _, c := range p.Prepared {
		if c.Slot <= last || c.Slot-p.Stable.Slot > r.window() || c.View >= v {
			return false
		}
		last = c.Slot
	}
	return true
}

// checkEvidence verifies what a ViewChange or a NewView holds, and the seal on it.
func (r *replica) checkEvidence(signer node.ID, d bft.Domain, v View, e *Evidence, seal bft.Seal) bft.Flaw {
	s := summary{v, e.past()}
	switch {
	case !r.plausible(v, s.past):
		return badReport
	case !r.notary.SealedBy(signer, d, &s, seal):
		return bft.BadSignature
	case !r.checkpointer.Proves(&e.Stable):
		return bft.BadCertificate
	}
	for i := range e.Prepared {
		c := &e.Prepared[i]
		if lie := r.checkCertified(Preparing, c); lie != none {
			return lie
		}
		r.reportAdd(r.entry(c.Slot), &c.Proposal)
	}
	return none
}

func (r *replica) checkNewView(m *NewView) bft.Flaw {
	var signers node.Set
	for _, report := range m.Reports {
		if signers.Has(report.Seal.Signer) || !r.plausible(m.View, report.Past) || !r.notary.Verify(reporting, &summary{m.View, report.Past}, report.Seal) {
			return badReport
		}
		signers = signers.With(report.Seal.Signer)
	}
	switch {
	case !r.isQuorum(signers):
		return bft.BadCertificate
	case !r.rules.justified(m.past(), m.Reports):
		return wrongSelection
	}
	return r.checkEvidence(m.View.Primary(r.members), beginning, m.View, &m.Evidence, m.Seal)
}
