package pbft

import (
	"time"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// ticksPerTimeout leaves time to repair a loss before the primary is blamed for it.
const ticksPerTimeout = 4

// repairer makes up for lost messages. A replica that is not getting on says where it
// stands, and its peers send what it lacks. All that they send proves itself.
type repairer struct {
	// Since the last tick: moved says that the state has advanced, behind that this took
	// a peer's help, and helped holds the peers that were answered.
	moved, behind bool
	helped        node.Set
	// overdue is the order that had waited longest at the last tick.
	overdue smr.Command
}

func (r *replica) tick() time.Duration { return r.timeout / ticksPerTimeout }

func (r *replica) status() *Status {
	return &Status{View: r.view, Begun: r.begun.View, Stable: r.stable.Slot, Executed: r.executed}
}

func (r *replica) onTick() {
	r.env.SetTimer(tickTimer, r.tick())
	if !r.moved || r.behind || !r.active() {
		r.broadcast(r.status())
	}
	oldest := r.service.Oldest()
	if oldest != "" && oldest == r.overdue && r.active() && !r.leads() {
		r.env.Send(r.primary(), &Relay{r.service.Batch(1, nil)[0]})
	}
	r.repairer = repairer{overdue: oldest}
}

// onStatus answers each peer once a tick, so that a liar cannot keep this node busy.
func (r *replica) onStatus(from node.ID, m *Status) bft.Flaw {
	if m.View > lastView || m.Begun > m.View || m.Begun == 0 {
		return impossibleView
	}
	r.notice(from, m.View)
	if r.helped.Has(from) {
		return none
	}
	r.helped = r.helped.With(from)
	switch begun := r.begun; {
	case m.Begun < begun.View && m.View <= begun.View:
		// A primary that forgot its NewView in a crash could make a second.
		r.wal.Sync(func() { r.env.Send(from, begun) })
	case !r.active() && from == r.primary() && m.Begun < r.view && r.change != nil && r.change.View == r.view:
		r.env.Send(from, r.change)
	}
	if m.Stable < r.stable.Slot {
		r.env.Send(from, r.stable)
	}
	for e := range r.entries() {
		r.resend(from, m, e)
	}
	return none
}

func (r *replica) resend(to node.ID, peer *Status, e *entry) {
	if e.checkpoint.Own != nil && e.slot > peer.Stable {
		r.env.Send(to, e.checkpoint.Own)
	}
	switch {
	case e.slot <= peer.Executed:
	case e.decided != nil:
		r.env.Send(to, &Decision{*e.decided})
	case e.joined.View == r.view && peer.View == r.view && e.sent.prepare != nil:
		r.env.Send(to, e.sent.prepare)
		if e.sent.commit != nil {
			r.env.Send(to, e.sent.commit)
		}
	}
}

func (r *replica) onDecision(m *Decision) bft.Flaw {
	e := r.entry(m.Slot)
	if e == nil || e.decided != nil {
		return none
	}
	lie := r.checkCertified(Committing, &m.Certified)
	if lie == none {
		r.behind = true
		r.decide(e, &m.Certified)
	}
	return lie
}
