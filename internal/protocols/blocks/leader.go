package blocks

import (
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// gathersPerTimeout sets how long a new leader lets commands gather. A view costs the
// same signatures however few it decides.
const gathersPerTimeout = 16

// leadership is the replica's last turn to lead.
type leadership struct {
	// gathering is the view for which gatherTimer was set, and gathered that for which it ran out.
	gathering, gathered View
	// unsent is the proposal until the leader's own vote for it is durable. That vote is
	// what keeps it from proposing another after a restart.
	unsent *Proposal
	// tally is the certificate in the making.
	tally   QC
	signers node.Set
}

// propose begins the view that this replica leads, if there is anything to decide.
func (r *replica) propose() {
	if r.leadership.gathered != r.view || !r.mayVote(step{r.view, First}) {
		return
	}
	parent, tc := r.links[r.high.Ref], r.entry()
	if parent == nil || parent.View == r.view {
		return
	}
	var underWay bft.Batch
	for _, l := range path(r.executed, parent) {
		underWay = append(underWay, l.Batch...)
	}
	if len(underWay) == 0 && r.service.Oldest() == "" {
		return
	}
	batch := r.service.Batch(r.batch, func(c smr.Command) bool {
		return slices.ContainsFunc(underWay, func(o bft.Order) bool { return o.Command == c })
	})
	p := &Proposal{Block: Block{View: r.view, Parent: parent.ref, Batch: batch}, Justify: r.high, TC: tc}
	r.env.Report(history.Event{Op: history.Elect, Round: r.view.round(), Parent: parent.View.round()})
	l := r.store(&p.Block, p.Block.Ref(r.notary))
	r.leadership.unsent = p
	r.collect(Ballot{l.ref, First})
	r.vote(l, First)
}

func (r *replica) collect(b Ballot) {
	r.leadership.tally, r.leadership.signers = QC{Ballot: b, Seals: make(bft.Certificate, 0, r.committee.Members.Len())}, 0
}

func (r *replica) onOwnVote(v *Vote) {
	lead := &r.leadership
	if v.Ballot != lead.tally.Ballot {
		return
	}
	if lead.unsent != nil {
		r.broadcast(lead.unsent)
		lead.unsent = nil
	}
	r.count(v.Seal)
	r.settle()
}

func (r *replica) onVote(from node.ID, m *Vote) {
	lead := &r.leadership
	switch {
	case m.Seal.Signer != from || m.View == 0 || m.Phase > r.rules.Last || r.committee.Leader(m.View) != r.id:
		r.reject(from, "misdirected-vote")
	case m.Ballot != lead.tally.Ballot || lead.signers.Has(from):
	case !r.notary.Verify(VoteDomain, &m.Ballot, m.Seal):
		r.reject(from, bft.BadSignature)
	default:
		r.count(m.Seal)
	}
}

// count adds a vote to the tally, and announces the certificate that it completes.
func (r *replica) count(seal bft.Seal) {
	lead := &r.leadership
	lead.tally.Seals, lead.signers = append(lead.tally.Seals, seal), lead.signers.With(seal.Signer)
	l := r.links[lead.tally.Ref]
	if l == nil || !r.rules.Certifies(lead.tally.Phase, l.View, lead.signers) {
		return
	}
	news := &News{QC: lead.tally}
	if lead.tally = (QC{}); news.QC.Phase < r.rules.Last {
		r.collect(Ballot{l.ref, news.QC.Phase + 1})
	}
	r.certify(l, r.verified.keep(&news.QC))
	r.broadcast(news)
	r.proceed()
}
