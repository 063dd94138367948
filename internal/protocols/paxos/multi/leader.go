package multi

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// leadership is the second phase of one ballot.
type leadership struct {
	reign
	// next is the lowest slot that the ballot has not used.
	next    slot
	flights map[slot]*flight
	waiters smr.Calls[waiter]
	ticks   int
	// heard holds the tick at which each node last answered.
	heard [node.MaxID + 1]int
	// announced is the last slot whose decision has gone to the followers.
	announced slot
}

// flight is a proposal that waits for votes.
type flight struct {
	entry
	poll  synod.Poll
	since int
}

// overdue is the ticks after which a request is taken to be lost.
const overdue = 2

func (r *replica) lead(c *candidacy) {
	r.candidacy, r.leader, r.called = nil, r.id, r.variant.enlist(c.poll.Backers)
	r.leadership = &leadership{reign: c.request.reign, next: r.applied + 1, flights: map[slot]*flight{}, announced: r.applied}
	r.env.StopTimer(electionTimer)
	r.variant.resume(c.reports)
	r.sendHeartbeats()
}

// proposeNext is PROPOSE, in the next free slots.
func (r *replica) proposeNext(choices ...choice) {
	l := r.leadership
	entries := make([]entry, len(choices))
	for i, c := range choices {
		entries[i] = entry{l.next, vote{ballot: l.ballot, value: c.Value}}
		r.reportAdd(entries[i], c.Ballot.Round())
		l.next++
	}
	r.launch(entries...)
}

func (r *replica) reportAdd(e entry, parent history.Round) {
	event := e.event(history.Add)
	event.Parent, event.Config = parent, e.value.config()
	r.env.Report(event)
}

// launch asks for votes on entries that have been reported.
func (r *replica) launch(entries ...entry) {
	l := r.leadership
	for _, e := range entries {
		l.flights[e.slot] = &flight{e, synod.Poll{Ballot: l.ballot}, l.ticks}
	}
	if len(entries) > 0 {
		node.Broadcast(r.env, r.called, &accept{l.reign, entries})
	}
}

// onVoted is DECIDE, for each slot that now has a quorum.
func (r *replica) onVoted(from node.ID, m *voted) {
	l := r.leadership
	if l == nil {
		return
	}
	for _, e := range m.entries {
		if f := l.flights[e.slot]; f != nil && f.poll.Count(&r.rules.Rules, from, m.ballot) && r.era.quorums.Decides(f.poll.Backers) {
			r.commit(f.entry, f.poll.Backers)
		}
	}
	r.advance()
}

func (r *replica) commit(e entry, voters node.Set) {
	event := e.event(history.Commit)
	event.Voters, event.Fast = voters.Names(), e.kind == fastRound
	r.env.Report(event)
	delete(r.leadership.flights, e.slot)
	r.decide(e)
}

// announce follows the execution of slots on the leader.
func (r *replica) announce() {
	l := r.leadership
	n := r.newsAfter(l.announced)
	node.Broadcast(r.env, r.called.Without(r.id), &n)
	l.announced, l.next = r.applied, max(l.next, r.applied+1)
	r.variant.feed()
}

// hears takes note of an answer to ballot b, and reports whether this node leads b.
func (r *replica) hears(from node.ID, b synod.Ballot) bool {
	l := r.leadership
	if l == nil || l.ballot != b {
		return false
	}
	l.heard[from] = l.ticks
	return true
}

// responsive returns the acceptors that have answered within the last ticks.
func (r *replica) responsive(ticks int) node.Set {
	l, s := r.leadership, node.SetOf(r.id)
	for id := range r.era.quorums.Acceptors.All() {
		if l.ticks-l.heard[id] <= ticks {
			s = s.With(id)
		}
	}
	return s
}

func (r *replica) onLeaderTick() {
	r.leadership.ticks++
	switch up := r.responsive(ticksPerTimeout); {
	case r.era.quorums.Decides(up & r.called):
		r.sendHeartbeats()
		r.repeat(up & r.called)
	case r.era.quorums.Decides(up):
		// The ballot is stuck with the acceptors that it called on, but others will do.
		r.called &= up
		r.stand()
	default:
		r.stepDown()
	}
}

func (r *replica) sendHeartbeats() {
	node.Broadcast(r.env, r.era.quorums.Acceptors.Without(r.id), &heartbeat{r.leadership.reign, r.applied, r.called})
	r.env.SetTimer(tickTimer, r.timeout/ticksPerTimeout)
}

// repeat sends each acceptor the overdue proposals that it has not voted for.
func (r *replica) repeat(to node.Set) {
	l := r.leadership
	for id := range to.All() {
		var entries []entry
		for s := r.applied + 1; s < l.next; s++ {
			if f := l.flights[s]; f != nil && !f.poll.Backers.Has(id) && l.ticks-f.since >= overdue {
				entries = append(entries, f.entry)
			}
		}
		if entries != nil {
			r.env.Send(id, &accept{l.reign, entries})
		}
	}
}
