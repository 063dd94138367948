package blocks

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// maxView is out of reach of honest replicas, and keeps arithmetic on views from wrapping.
const maxView View = 1 << 62

// fits bounds the messages that may be kept before all of them is verified: while they
// wait for blocks, or for the sake of the certificate inside.
func (r *replica) fits(m wire.Message) bool {
	switch m := m.(type) {
	case *Proposal:
		return m.Block.Batch.Fits() && r.certificatesFit(&m.Justify, m.TC)
	case *News:
		return r.certificatesFit(&m.QC, m.TC)
	case *Timeout:
		return m.Seal.Fits() && r.certificatesFit(&m.QC, m.TC)
	}
	return true
}

func (r *replica) certificatesFit(qc *QC, tc *TC) bool {
	most := r.committee.Members.Len()
	if len(qc.Seals) > most || slices.ContainsFunc(qc.Seals, func(s bft.Seal) bool { return !s.Fits() }) {
		return false
	}
	return tc == nil || len(tc.Claims) <= most && !slices.ContainsFunc(tc.Claims, func(c Claim) bool { return !c.Seal.Fits() })
}

// verified remembers the last few sound certificates, as most arrive more than once.
type verified struct {
	recent [8]*QC
	next   uint
}

func (v *verified) keep(qc *QC) *QC {
	v.recent[v.next%uint(len(v.recent))] = qc
	v.next++
	return qc
}

// verifyQC returns a sound certificate for the same ballot as qc, or nil. That may be
// one seen before, so the caller must use it in the place of qc.
func (r *replica) verifyQC(qc *QC) *QC {
	for _, known := range r.verified.recent {
		if known != nil && known.Ballot == qc.Ballot {
			return known
		}
	}
	switch {
	case qc.Ballot == Ballot{}:
		return &QC{}
	case qc.View == 0 || qc.View > maxView || qc.Phase < First || qc.Phase > r.rules.Last:
		return nil
	case !r.rules.Certifies(qc.Phase, qc.View, r.notary.Signers(VoteDomain, &qc.Ballot, qc.Seals)):
		return nil
	}
	return r.verified.keep(qc)
}

// verifyTC reports whether a super quorum has given up on tc's view.
func (r *replica) verifyTC(tc *TC) bool {
	var signers node.Set
	for _, claim := range tc.Claims {
		known := r.tc != nil && r.tc.View == tc.View && slices.Contains(r.tc.Claims, claim)
		if signers.Has(claim.Seal.Signer) || !known && !r.verifyClaim(tc.View, claim) {
			return false
		}
		signers = signers.With(claim.Seal.Signer)
	}
	return tc.View > 0 && tc.View <= maxView && r.committee.IsSuperQuorum(signers)
}

func (r *replica) verifyClaim(view View, claim Claim) bool {
	return view == r.view && slices.Contains(r.pacemaker.claims, claim) ||
		claim.High <= view && r.notary.Verify(TimeoutDomain, &Farewell{view, claim.High}, claim.Seal)
}
