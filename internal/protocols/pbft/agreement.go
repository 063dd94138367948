package pbft

import (
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// propose has the primary fill its pipeline.
func (r *replica) propose() {
	if !r.active() || !r.leads() {
		return
	}
	for r.next = max(r.next, r.executed+1); r.next <= min(r.executed+pipeline, r.stable.Slot+r.reach()); {
		batch := r.service.Batch(r.batch, r.underWay)
		if len(batch) == 0 {
			return
		}
		r.join(r.entry(r.next), Proposal{Claim{View: r.view, Slot: r.next, Digest: r.notary.Hash(&batch)}, batch})
		r.next++
	}
}

func (r *replica) underWay(c smr.Command) bool {
	for n := r.executed + 1; n < r.next; n++ {
		if slices.ContainsFunc(r.entry(n).joined.Batch, func(o bft.Order) bool { return o.Command == c }) {
			return true
		}
	}
	return false
}

// onPrePrepare keeps a proposal of an earlier view too. This node will not join it, but
// may see it decided, and so keeps up while it waits for the others to change views.
func (r *replica) onPrePrepare(from node.ID, m *PrePrepare) bft.Flaw {
	e := r.entry(m.Slot)
	switch {
	case m.View == 0 || from != m.View.Primary(r.members):
		return notPrimary
	case e == nil || m.View > r.view || e.offer != nil && (m.View < e.offer.View || m.Claim == e.offer.Claim):
		return none
	case m.Parent != 0:
		return slotNotFree
	case !r.notary.SealedBy(from, Preparing, &m.Claim, m.Seal):
		return bft.BadSignature
	case r.notary.Hash(&m.Batch) != m.Digest || !r.service.Genuine(m.Batch):
		return badBatch
	}
	e.offer = m
	e.prepares.Put(r.members, &m.Claim, &m.Seal)
	lie := r.consider(e)
	r.tryDecide(e, m.Claim)
	return lie
}

// consider joins a slot's offer, if the rules allow it.
func (r *replica) consider(e *entry) bft.Flaw {
	switch m := e.offer; {
	case m == nil || m.View != r.view || !r.active() || m.Claim == e.joined.Claim:
	case m.Slot <= r.begun.top():
		return slotNotFree
	case !r.rules.mayJoin(e.joined.Claim, m.Claim):
		return secondProposal
	default:
		r.join(e, Proposal{m.Claim, m.Batch})
	}
	return none
}

func (r *replica) join(e *entry, p Proposal) {
	e.joined = p
	r.wal.Append(record{kind: joinedRecord, joined: &e.joined})
	r.sendPrepare(e)
}

func (r *replica) sendPrepare(e *entry) {
	vote, batch := Vote{e.joined.Claim, r.notary.Sign(Preparing, &e.joined.Claim)}, e.joined.Batch
	proposes := r.leads() && e.slot > r.begun.top()
	r.wal.Sync(func() {
		if proposes {
			e.sent.prepare = &PrePrepare{vote, batch}
		} else {
			e.sent.prepare = &Prepare{vote}
		}
		r.broadcast(e.sent.prepare)
		e.prepares.Put(r.members, &vote.Claim, &vote.Seal)
		r.tryPrepare(e)
	})
}

func (r *replica) onPrepare(from node.ID, m *Prepare) bft.Flaw {
	e := r.entry(m.Slot)
	if e == nil || m.View < r.view || e.prepared != nil && e.prepared.Claim == m.Claim || !m.supersedes(e.prepares.Of(from)) {
		return none
	}
	if !r.notary.SealedBy(from, Preparing, &m.Claim, m.Seal) {
		return bft.BadSignature
	}
	e.prepares.Put(r.members, &m.Claim, &m.Seal)
	r.tryPrepare(e)
	return none
}

func (c Claim) supersedes(old Claim) bool { return c.View >= old.View && c != old }

// tryPrepare votes to commit, once a quorum has joined what this node has.
func (r *replica) tryPrepare(e *entry) {
	c := e.joined.Claim
	if c.View != r.view || e.slot <= r.stable.Slot || e.prepared != nil && e.prepared.Claim == c || !r.isQuorum(e.prepares.Signers(c)) {
		return
	}
	e.prepared = &Certified{e.joined, e.prepares.Certificate(c)}
	r.reportAdd(e, &e.joined)
	r.wal.Append(record{kind: preparedRecord, certified: e.prepared})
	r.sendCommit(e)
}

func (r *replica) sendCommit(e *entry) {
	m := &Commit{Vote{e.prepared.Claim, r.notary.Sign(Committing, &e.prepared.Claim)}}
	r.wal.Sync(func() {
		r.env.Report(history.Event{Op: history.Vote, Tree: e.tree, Round: m.View.round()})
		e.sent.commit = m
		r.broadcast(m)
		e.commits.Put(r.members, &m.Claim, &m.Seal)
		r.tryDecide(e, m.Claim)
	})
}

func (r *replica) onCommit(from node.ID, m *Commit) bft.Flaw {
	e := r.entry(m.Slot)
	if e == nil || e.decided != nil || !m.supersedes(e.commits.Of(from)) {
		return none
	}
	if !r.notary.SealedBy(from, Committing, &m.Claim, m.Seal) {
		return bft.BadSignature
	}
	e.commits.Put(r.members, &m.Claim, &m.Seal)
	r.tryDecide(e, m.Claim)
	return none
}

// tryDecide needs the batch as well as the votes. Without it, a peer's Decision must do.
func (r *replica) tryDecide(e *entry, c Claim) {
	switch {
	case e.decided != nil || e.slot <= r.stable.Slot || !r.isQuorum(e.commits.Signers(c)):
	case e.joined.Claim == c:
		r.decide(e, &Certified{e.joined, e.commits.Certificate(c)})
	case e.offer != nil && e.offer.Claim == c:
		r.decide(e, &Certified{Proposal{c, e.offer.Batch}, e.commits.Certificate(c)})
	}
}

func (r *replica) decide(e *entry, d *Certified) {
	e.decided = d
	r.reportAdd(e, &d.Proposal)
	r.env.Report(history.Event{Op: history.Commit, Tree: e.tree, Round: d.View.round(), Voters: d.Seals.Claimed().Names()})
	r.wal.Append(record{kind: decidedRecord, certified: d})
	r.execute()
}

// reportAdd is called for every certificate that this node verifies, since until then
// only a Byzantine node may have known it. e is nil outside the window.
func (r *replica) reportAdd(e *entry, p *Proposal) {
	if e == nil {
		e = &entry{tree: p.Slot.Tree()}
	}
	if e.added != p.Claim {
		e.added = p.Claim
		r.env.Report(history.Event{Op: history.Add, Tree: e.tree, Round: p.View.round(), Parent: p.Parent.round(), Value: p.Batch.Value()})
	}
}

// execute applies the decided slots that are next in order.
func (r *replica) execute() {
	before, oldest := r.executed, r.service.Oldest()
	for e := r.entry(before + 1); e != nil && e.decided != nil; e = r.entry(r.executed + 1) {
		r.executed++
		r.env.Report(history.Event{Op: history.Apply, Tree: e.tree, Round: e.decided.View.round(), Value: e.decided.Batch.Value()})
		r.service.Execute(e.decided.Batch)
		if e.slot%r.checkpointEvery == 0 {
			r.takeCheckpoint(e)
		}
	}
	if r.executed > before {
		r.progressed(oldest)
	}
	r.serve()
}
