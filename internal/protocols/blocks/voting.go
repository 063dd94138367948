package blocks

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

func (r *replica) onProposal(from node.ID, m *Proposal) {
	b := &m.Block
	switch {
	case from != r.committee.Leader(b.View):
		r.reject(from, "not-the-leader")
		return
	case b.Parent != m.Justify.Ref || b.Parent.View >= b.View || m.TC != nil && m.TC.View != b.View-1:
		r.reject(from, "ill-formed-proposal")
		return
	case b.View < r.view || !r.take(from, m, &m.Justify, m.TC):
		return
	}
	switch {
	case r.links[b.Parent] == nil:
	case b.View > r.view:
		r.reject(from, "view-not-begun")
	case !r.mayVote(step{b.View, First}):
	case !r.rules.Accepts(m, r.lock):
		r.reject(from, "unsafe-proposal")
	case !r.service.Genuine(b.Batch):
		r.reject(from, "forged-command")
	default:
		r.vote(r.store(b, b.Ref(r.notary)), First)
	}
}

func (r *replica) onNews(from node.ID, m *News) { r.take(from, m, &m.QC, r.ifNew(m.TC)) }

// take verifies the certificates that came with m, and acts on them. It reports false
// if they are unsound, or if m has to wait for blocks and will be handled again.
func (r *replica) take(from node.ID, m wire.Message, qc *QC, tc *TC) bool {
	if qc = r.verifyQC(qc); qc == nil {
		r.reject(from, bft.BadCertificate)
		return false
	}
	l := r.links[qc.Ref]
	if l == nil && qc.View > r.root.View {
		r.postpone(from, m, qc.Ref)
		return false
	}
	if tc != nil && !r.verifyTC(tc) {
		r.reject(from, "bad-timeout-certificate")
		return false
	}
	if l != nil {
		r.certify(l, qc)
	}
	if tc != nil {
		r.expire(tc)
	}
	before := r.view
	if r.proceed(); r.view > before {
		r.summon(from)
	}
	return true
}

// certify acts on a sound certificate for l.
func (r *replica) certify(l *link, qc *QC) {
	if qc.Phase <= l.certified {
		return
	}
	chain := l.chain()
	if l.certified == 0 {
		add := history.Event{Op: history.Add, Round: l.View.round(), Parent: l.Parent.View.round(), Value: l.value}
		// A later phase's certificate implies the first's, but not who signed that.
		if qc.Phase == First {
			add.Voters = r.signers.Of(qc.Seals.Claimed())
		}
		r.env.Report(add)
	}
	l.certified = qc.Phase
	if lock := r.rules.Locks(qc.Phase, chain); lock.View > r.lock.View {
		r.lock = lock
	}
	committed := r.rules.Commits(qc.Phase, chain)
	if committed.View > 0 {
		r.env.Report(history.Event{Op: history.Commit, Round: committed.View.round(), Voters: r.signers.Of(qc.Seals.Claimed())})
	}
	if r.high.step().before(qc.step()) {
		r.high = *qc
		r.wal.Append(record{kind: highRecord, qc: *qc})
	}
	if committed.View > r.executed.View {
		r.proof = *qc
		r.wal.Append(record{kind: proofRecord, qc: *qc})
		r.execute(r.links[committed])
	}
}

// execute applies the blocks up to a committed one. If that is off the branch executed
// so far then safety is lost, and the replica stays where it is.
func (r *replica) execute(committed *link) {
	for _, l := range path(r.executed, committed) {
		r.env.Report(history.Event{Op: history.Apply, Round: l.View.round(), Value: l.value})
		r.service.Execute(l.Batch)
		if r.executed = l; l.height%r.checkpointEvery == 0 {
			r.attest(l)
		}
	}
}

// proceed moves to the view and the phase that the certificates so far lead to.
func (r *replica) proceed() {
	r.advance()
	if l, next := r.links[r.high.Ref], r.high.Phase+1; l != nil && r.mayVote(step{r.high.View, next}) {
		r.vote(l, next)
	}
}

func (r *replica) mayVote(s step) bool { return s.view == r.view && r.voted.before(s) }

// vote sends the leader a vote, once that and all that it rests on are durable.
func (r *replica) vote(l *link, phase Phase) {
	r.voted = step{l.View, phase}
	r.saveVote()
	commits := r.rules.Commits(phase, l.chain())
	r.wal.Sync(func() {
		leader := r.committee.Leader(l.View)
		if commits.View > 0 {
			r.env.Report(history.Event{Op: history.Vote, Round: commits.View.round()})
		}
		if phase == First {
			r.env.Report(history.Event{Op: history.Promise, Round: l.View.round(), Parent: l.Parent.View.round(), Value: l.value, For: leader.Name()})
		}
		v := &Vote{Ballot: Ballot{l.ref, phase}}
		v.Seal = r.notary.Sign(VoteDomain, &v.Ballot)
		if leader == r.id {
			r.onOwnVote(v)
		} else {
			r.env.Send(leader, v)
		}
	})
}
