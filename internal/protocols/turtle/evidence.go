package turtle

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// The flaws of turtles, beside bft.BadSignature.
const (
	illFormed   bft.Flaw = "ill-formed"
	badEvidence bft.Flaw = "bad-evidence"
	// unfounded is a chain that does not follow from its grounds.
	unfounded     bft.Flaw = "unfounded-chain"
	forgedCommand bft.Flaw = "forged-command"
	dropsDecision bft.Flaw = "drops-a-decision"
	badSnapshot   bft.Flaw = "bad-snapshot"
)

// examiner is the fault model: what a node must show, and what it asks to be shown.
type examiner interface {
	seal(n *Note)
	// note judges a note, given that its grounds are true, and outcome judges those.
	note(from node.ID, n *Note) bft.Flaw
	outcome(o *Outcome) bft.Flaw
}

// trusting is the examiner of nodes that only crash.
type trusting struct{}

func (trusting) seal(*Note)                   {}
func (trusting) note(node.ID, *Note) bft.Flaw { return "" }
func (trusting) outcome(*Outcome) bft.Flaw    { return "" }

// statement is what a seal is on. The paper signs the chain alone, which would let a
// liar show it as evidence of any other step.
type statement struct {
	Place
	tip Mark
}

const sending bft.Domain = 1

func (s *statement) Code(c *wire.Coder) {
	s.code(c)
	s.tip.Code(c)
}

// Sign returns a node's seal on the chain that it sends in a step.
func Sign(notary *bft.Notary, p Place, c Chain) bft.Seal {
	return notary.Sign(sending, &statement{p, c.Tip()})
}

// skeptic is the examiner of section 9.
type skeptic struct {
	tower   *Tower
	notary  *bft.Notary
	genuine func(bft.Batch) bool
	scratch statement
}

// maxTail is the most commands in an input beyond its d. No chain in an honest node's
// evidence then has more beyond that outcome's d, and no echo more than twice as many.
const maxTail = bft.MaxBatch / 2

func fits(tail bft.Batch) bool { return len(tail) <= maxTail && tail.Fits() }

func (s *skeptic) seal(n *Note) { n.Seal = Sign(s.notary, n.Place, n.Chain) }

func (s *skeptic) sealed(p Place, tip Mark, seal bft.Seal) bool {
	s.scratch = statement{p, tip}
	return s.notary.Verify(sending, &s.scratch, seal)
}

func (s *skeptic) note(from node.ID, n *Note) bft.Flaw {
	if !n.Chain.Tail.Fits() || n.Step == 0 && !fits(n.Chain.Tail) {
		return illFormed
	}
	switch tip := n.Chain.Tip(); {
	case n.Seal.Signer != from || !s.sealed(n.Place, tip, n.Seal):
		return bft.BadSignature
	case n.Step > 0 && tip != n.Grounds.D:
		return unfounded
	case n.Step == 0 && (n.Chain.Base != n.Grounds.D || !isPrefix(n.Grounds.U, n.Chain.Tail)):
		return unfounded
	case n.Step == 0 && !s.genuine(n.Chain.Tail):
		return forgedCommand
	}
	return ""
}

func (s *skeptic) outcome(o *Outcome) bft.Flaw {
	if !s.tower.rules.proven(s, o) {
		return badEvidence
	}
	return ""
}

// recompute reports whether a quorum signed chains that come to o. The place must exist.
func (s *skeptic) recompute(o *Outcome) bool {
	if o.Turtle == 0 {
		return o.D == Mark{} && len(o.U)+len(o.Evidence) == 0 && o.Basis == nil
	}
	if len(o.Evidence) != s.tower.Quorums(o.Turtle).Size {
		return false
	}
	var signers node.Set
	chains := make([]bft.Batch, len(o.Evidence))
	for i, e := range o.Evidence {
		if signers.Has(e.Seal.Signer) || !fits(e.Tail) || !s.sealed(o.Place, o.D.After(e.Tail), e.Seal) {
			return false
		}
		signers, chains[i] = signers.With(e.Seal.Signer), e.Tail
	}
	if u, ok := s.tower.apply(o.Place, chains); !ok || len(meet(chains)) > 0 || !slices.Equal(u, o.U) {
		return false
	}
	if !o.needsBasis() {
		return o.Basis == nil
	}
	return o.Basis != nil && o.Basis.Place == s.tower.Before(o.Place) && o.Basis.D == o.upper().Tip() && s.recompute(o.Basis)
}

// needsBasis reports whether u may rest on one node's word. The evidence of section 9.5
// asks only that the chains x agree, so a liar could add what it likes to its own, and
// have an output whose u is a prefix of no input. Here it must show where it got that x.
func (o *Outcome) needsBasis() bool { return o.Step > 0 && len(o.U) > 0 }
