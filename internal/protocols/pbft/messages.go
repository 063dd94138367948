package pbft

import "github.com/adochaos/adochaos/internal/protocols/bft"

// What signatures are for. The first two are on a Claim, and the others on a summary.
const (
	Preparing bft.Domain = iota + 1
	Committing
	reporting
	beginning
)

// Claim names a proposal.
type Claim struct {
	View View
	Slot Slot
	// Parent is the view whose certificate the value was taken from, or 0. It is signed
	// with the rest, so that a certificate shows its own place in the QTree.
	Parent View
	Digest bft.Digest
}

// Proposal is a Claim with the batch that its digest stands for.
type Proposal struct {
	Claim
	Batch bft.Batch
}

// Certified is a Proposal with a quorum's seals, all from one phase.
type Certified struct {
	Proposal
	Seals bft.Certificate
}

// Vote is one replica's seal on a Claim.
type Vote struct {
	Claim
	Seal bft.Seal
}

// PrePrepare proposes a batch for a free slot, and is the primary's Prepare too.
type PrePrepare struct {
	Vote
	Batch bft.Batch
}

// Prepare says that the sender has joined a proposal.
type Prepare struct{ Vote }

// Commit says that the sender holds a certificate of Prepares.
type Commit struct{ Vote }

// Evidence is a stable checkpoint and the certificates after it, in the order of slots.
type Evidence struct {
	Stable   bft.Stable
	Prepared []Certified
}

// Past is what Evidence proves. Replicas sign this alone, so a NewView need prove only
// the parts of their reports that it selects.
type Past struct {
	Stable   bft.Mark
	Prepared []Claim
}

// summary is a Past as it stood at the start of a view.
type summary struct {
	view View
	past Past
}

// ViewChange tells the primary of View that the sender has left all earlier views.
type ViewChange struct {
	View View
	Evidence
	Seal bft.Seal
}

// Report is a ViewChange without its proofs.
type Report struct {
	Past
	Seal bft.Seal
}

// NewView begins a view. It proposes again what its Evidence holds, and a no-op for
// each gap. It bears the primary's seal, so anyone may pass it on.
type NewView struct {
	View    View
	Reports []Report
	Evidence
	Seal bft.Seal
}

// Status says where the sender stands, and so what it lacks.
type Status struct {
	View View
	// Begun is the last view that the sender has entered.
	Begun            View
	Stable, Executed Slot
}

// Decision is a proposal with a quorum's Commits.
type Decision struct{ Certified }

// Relay brings the primary an order that it seems to lack.
type Relay struct{ bft.Order }

func (e *Evidence) past() Past {
	p := Past{Stable: e.Stable.Mark, Prepared: make([]Claim, len(e.Prepared))}
	for i := range e.Prepared {
		p.Prepared[i] = e.Prepared[i].Claim
	}
	return p
}

// top returns the last slot that e says anything of.
func (e *Evidence) top() Slot {
	if n := len(e.Prepared); n > 0 {
		return e.Prepared[n-1].Slot
	}
	return e.Stable.Slot
}

// NewViewChange returns the notary's report for a view.
func NewViewChange(n *bft.Notary, v View, e Evidence) *ViewChange {
	return &ViewChange{View: v, Evidence: e, Seal: n.Sign(reporting, &summary{v, e.past()})}
}

// NewNewView returns the start of a view under the notary's seal.
func NewNewView(n *bft.Notary, v View, reports []Report, selected Evidence) *NewView {
	return &NewView{View: v, Reports: reports, Evidence: selected, Seal: n.Sign(beginning, &summary{v, selected.past()})}
}
