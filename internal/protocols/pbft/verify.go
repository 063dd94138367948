package pbft

import (
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// flaw is why no honest node could have sent a message. One that is merely late, or
// too far ahead to keep, has none.
type flaw string

const (
	none           flaw = ""
	notForReplicas flaw = "not-for-replicas"
	notPrimary     flaw = "not-primary"
	impossibleView flaw = "impossible-view"
	slotNotFree    flaw = "slot-not-free"
	secondProposal flaw = "second-proposal"
	badSeal        flaw = "bad-seal"
	badBatch       flaw = "bad-batch"
	badCertificate flaw = "bad-certificate"
	badState       flaw = "bad-state"
	badReport      flaw = "bad-report"
	wrongSelection flaw = "wrong-selection"
)

func (r *replica) sealedBy(signer node.ID, d bft.Domain, statement wire.Message, s bft.Seal) bool {
	return s.Signer == signer && r.notary.Verify(d, statement, s)
}

// checkCertified need not ask whether clients sent the batch: an honest signer has.
func (r *replica) checkCertified(d bft.Domain, c *Certified) flaw {
	switch {
	case !r.isQuorum(r.notary.Signers(d, &c.Claim, c.Seals)):
		return badCertificate
	case r.notary.Hash(&c.Batch) != c.Digest:
		return badBatch
	}
	return none
}

func (r *replica) proves(s *Stable) bool {
	if s.Slot == 0 {
		return s.Mark == Mark{} && len(s.Seals) == 0
	}
	return r.isQuorum(r.notary.Signers(Checkpointing, &s.Mark, s.Seals))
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
func (r *replica) checkEvidence(signer node.ID, d bft.Domain, v View, e *Evidence, seal bft.Seal) flaw {
	s := summary{v, e.past()}
	switch {
	case !r.plausible(v, s.past):
		return badReport
	case !r.sealedBy(signer, d, &s, seal):
		return badSeal
	case !r.proves(&e.Stable):
		return badCertificate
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

func (r *replica) checkNewView(m *NewView) flaw {
	var signers node.Set
	for _, report := range m.Reports {
		if signers.Has(report.Seal.Signer) || !r.plausible(m.View, report.Past) || !r.notary.Verify(reporting, &summary{m.View, report.Past}, report.Seal) {
			return badReport
		}
		signers = signers.With(report.Seal.Signer)
	}
	switch {
	case !r.isQuorum(signers):
		return badCertificate
	case !r.rules.justified(m.past(), m.Reports):
		return wrongSelection
	}
	return r.checkEvidence(m.View.Primary(r.members), beginning, m.View, &m.Evidence, m.Seal)
}
