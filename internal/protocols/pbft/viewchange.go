package pbft

import (
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// viewChanger is what a replica needs to get from one view to the next.
type viewChanger struct {
	pacer
	// changes holds each member's latest report for a view that this node leads.
	changes [node.MaxID + 1]*ViewChange
	// change is this node's own latest, once that is durable.
	change *ViewChange
}

// leave gives up all views before v.
func (r *replica) leave(v View) {
	r.view = v
	r.wal.Append(record{kind: viewRecord, view: v})
	r.stopWaiting()
	r.sendViewChange()
	r.watch()
}

func (r *replica) sendViewChange() {
	evidence := Evidence{Stable: r.stable.Stable}
	for e := range r.entries() {
		if e.prepared != nil {
			evidence.Prepared = append(evidence.Prepared, *e.prepared)
		}
	}
	m, primary := NewViewChange(r.notary, r.view, evidence), r.primary()
	r.wal.Sync(func() {
		r.env.Report(history.Event{Op: history.Promise, Round: m.View.round(), For: primary.Name()})
		r.change = m
		r.broadcast(r.status())
		if primary != r.id {
			r.env.Send(primary, m)
			return
		}
		r.changes[r.id] = m
		r.tryLead()
	})
}

func (r *replica) onViewChange(from node.ID, m *ViewChange) bft.Flaw {
	switch old := r.changes[from]; {
	case m.View == 0 || m.View > lastView || m.View.Primary(r.members) != r.id:
		return impossibleView
	case m.View < r.view || m.View == r.begun.View || old != nil && m.View <= old.View:
		return none
	}
	if lie := r.checkEvidence(from, reporting, m.View, &m.Evidence, m.Seal); lie != none {
		return lie
	}
	r.changes[from] = m
	r.notice(from, m.View)
	r.tryLead()
	return none
}

// tryLead begins this node's view, once it is the primary and a quorum has reported.
func (r *replica) tryLead() {
	var (
		changes []*ViewChange
		voters  node.Set
	)
	for id := range r.members.All() {
		if m := r.changes[id]; m != nil && m.View == r.view {
			changes, voters = append(changes, m), voters.With(id)
		}
	}
	if r.active() || !r.isQuorum(voters) {
		return
	}
	m := Lead(r.notary, changes)
	r.env.Report(history.Event{Op: history.Elect, Round: m.View.round(), Voters: voters.Names()})
	r.enter(m)
}

// Lead returns the NewView that follows from valid reports for one view.
func Lead(n *bft.Notary, changes []*ViewChange) *NewView {
	reports := make([]Report, len(changes))
	for i, m := range changes {
		reports[i] = Report{m.past(), m.Seal}
	}
	past := selection(reports)
	selected := Evidence{Prepared: make([]Certified, len(past.Prepared))}
	for _, m := range changes {
		if m.Stable.Mark == past.Stable {
			selected.Stable = m.Stable
		}
		for _, c := range m.Prepared {
			if i := slices.Index(past.Prepared, c.Claim); i >= 0 {
				selected.Prepared[i] = c
			}
		}
	}
	return NewNewView(n, changes[0].View, reports, selected)
}

func (r *replica) onNewView(m *NewView) bft.Flaw {
	if m.View < r.view || m.View == r.begun.View {
		return none
	}
	lie := r.checkNewView(m)
	if lie == none {
		r.enter(m)
	}
	return lie
}

func (r *replica) enter(m *NewView) {
	r.env.Log(fmt.Sprintf("entered view %d, whose primary is %v", m.View, m.View.Primary(r.members)))
	r.view, r.begun, r.next = m.View, m, m.top()+1
	r.wal.Append(record{kind: begunRecord, begun: m})
	if r.leads() {
		r.wal.Sync(func() { r.broadcast(m) })
	}
	r.stopWaiting()
	r.joinSelected()
	for e := range r.entries() {
		bft.Reject(r.env, r.primary(), r.consider(e))
	}
	r.serve()
}

// joinSelected joins what the NewView proposes, as far as the window reaches.
func (r *replica) joinSelected() {
	if !r.active() {
		return
	}
	selected := r.begun.Prepared
	for n := max(r.begun.Stable.Slot, r.stable.Slot) + 1; n <= min(r.begun.top(), r.stable.Slot+r.window()); n++ {
		for selected[0].Slot < n {
			selected = selected[1:]
		}
		p := Proposal{Claim: Claim{View: r.view, Slot: n}}
		if c := &selected[0]; c.Slot == n {
			p.Parent, p.Digest, p.Batch = c.View, c.Digest, c.Batch
		} else {
			p.Digest = r.notary.Hash(&bft.Batch{})
		}
		if e := r.entry(n); e.joined.View < r.view {
			r.join(e, p)
		}
	}
}
