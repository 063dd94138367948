package blocks

import (
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// maxDoublings bounds the wait for a leader, in powers of two of the timeout.
const maxDoublings = 2

// pacemaker brings the replicas to the same view, and out of one that decides nothing.
// A replica enters a view only on a certificate, which it can show to any other. So it
// has to remember nothing about views that have not begun.
type pacemaker struct {
	// claims are the timeouts for the present view, and quitters their signers.
	claims   []Claim
	quitters node.Set
	// ticking is set while viewTimer runs.
	ticking bool
	// reported is the view and the highest claim of the last TC in the trace.
	reported Farewell
}

// advance enters the highest view that is known to have begun.
func (r *replica) advance() {
	view := r.high.Next(r.rules.Last)
	if r.tc != nil {
		view = max(view, r.tc.View+1)
	}
	if view <= r.view {
		return
	}
	r.view, r.pacemaker = view, pacemaker{reported: r.pacemaker.reported}
	r.env.StopTimer(viewTimer)
	if r.committee.Leader(view) == r.id {
		r.leadership.gathering = view
		r.env.SetTimer(gatherTimer, r.timeout/gathersPerTimeout)
	}
}

// summon shows the leader that its view has begun, unless it was the one to say so. A
// liar could otherwise start the others' timers, and leave the leader in the view before.
func (r *replica) summon(source node.ID) {
	if leader := r.committee.Leader(r.view); leader != r.id && leader != source {
		r.env.Send(leader, &News{r.high, r.entry()})
	}
}

// entry returns the TC that began the present view, or nil if high shows as much.
func (r *replica) entry() *TC {
	if r.high.Next(r.rules.Last) == r.view {
		return nil
	}
	return r.tc
}

// watch keeps viewTimer running while a command waits or a timeout is to be repeated.
func (r *replica) watch() {
	p := &r.pacemaker
	switch due := r.service.Oldest() != "" || r.hasGivenUp(); {
	case due && !p.ticking:
		// A few dead leaders are no sign of a slow network, but a lap without a commit is.
		laps := (r.view - min(r.view, r.executed.View+1)) / View(len(r.committee.turns)+2)
		r.env.SetTimer(viewTimer, r.timeout<<min(laps, maxDoublings))
		p.ticking = true
	case !due && p.ticking:
		r.env.StopTimer(viewTimer)
		p.ticking = false
	}
}

func (r *replica) hasGivenUp() bool { return r.voted == step{r.view, gaveUp} }

// giveUp votes no more in the present view, and tells everyone until it has ended.
func (r *replica) giveUp() {
	if !r.hasGivenUp() {
		r.voted = step{r.view, gaveUp}
		r.saveVote()
		r.env.Log(fmt.Sprintf("giving up on view %d of %v", r.view, r.committee.Leader(r.view)))
	}
	r.env.SetTimer(viewTimer, r.timeout/2)
	r.pacemaker.ticking = true
	m := &Timeout{View: r.view, News: News{r.high, r.entry()}, Executed: r.executed.View}
	m.Seal = r.notary.Sign(TimeoutDomain, &Farewell{m.View, m.QC.View})
	r.wal.Sync(func() {
		// A repeat is reported only by a replica that has restarted since.
		current := m.View == r.view
		if !current || !r.pacemaker.quitters.Has(r.id) {
			r.env.Report(history.Event{Op: history.Timeout, Round: m.View.round(), Parent: m.QC.View.round()})
		}
		if r.broadcast(m); current {
			r.tallyClaim(Claim{m.QC.View, m.Seal})
			r.settle()
		}
	})
}

func (r *replica) onTimeout(from node.ID, m *Timeout) {
	begun := m.View == m.QC.Next(r.rules.Last) || m.TC != nil && m.View == m.TC.View+1
	if !begun || m.Seal.Signer != from {
		r.reject(from, "ill-formed-timeout")
		return
	}
	if m.Executed < r.executed.View {
		r.env.Send(from, &News{QC: r.proof})
	}
	if m.View < r.view {
		r.env.Send(from, &News{r.high, r.entry()})
		return
	}
	switch claim := (Claim{m.QC.View, m.Seal}); {
	case !r.take(from, m, &m.QC, r.ifNew(m.TC)) || m.View != r.view || claim.High > r.high.View:
	case !r.verifyClaim(m.View, claim):
		r.reject(from, bft.BadSignature)
	default:
		r.tallyClaim(claim)
	}
}

// tallyClaim counts a timeout for the present view.
func (r *replica) tallyClaim(claim Claim) {
	p := &r.pacemaker
	if p.quitters.Has(claim.Seal.Signer) {
		return
	}
	p.claims, p.quitters = append(p.claims, claim), p.quitters.With(claim.Seal.Signer)
	switch {
	case r.committee.IsSuperQuorum(p.quitters):
		r.expire(&TC{r.view, slices.Clone(p.claims)})
		r.advance()
		r.summon(r.id)
	case r.committee.HasHonest(p.quitters) && !r.hasGivenUp():
		// Those who gave up may be needed for a quorum, and this replica for theirs.
		r.giveUp()
	}
}

// ifNew returns tc if it ends the present view or a later one, and else nil.
func (r *replica) ifNew(tc *TC) *TC {
	if tc == nil || tc.View < r.view {
		return nil
	}
	return tc
}

// expire acts on a sound timeout certificate.
func (r *replica) expire(tc *TC) {
	if says := (Farewell{tc.View, tc.High()}); says != r.pacemaker.reported {
		var signers node.Set
		for _, claim := range tc.Claims {
			signers = signers.With(claim.Seal.Signer)
		}
		r.pacemaker.reported = says
		r.env.Report(history.Event{Op: history.Expire, Round: says.View.round(), Parent: says.High.round(), Voters: signers.Names()})
	}
	// A liar may claim a certificate that does not exist, which no leader could match.
	if tc.View >= r.view && tc.High() <= r.high.View {
		r.tc = tc
		r.wal.Append(record{kind: timeoutRecord, tc: *tc})
	}
}
