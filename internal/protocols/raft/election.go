package raft

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// ballot is the kind of an election.
type ballot uint8

const (
	// preVote asks whether an election could be won, and changes no one's term. So
	// a node that is cut off or removed cannot depose a working leader.
	preVote ballot = iota
	election
	// handover is an election that the leader asked for. It overrides loyalty.
	handover
)

func (b ballot) String() string { return [...]string{"pre-vote", "election", "handover"}[b] }

type candidacy struct {
	request *voteRequest
	votes   node.Set
	// open is set once the candidate's own vote is durable.
	open bool
}

func (r *replica) resetElectionTimer() {
	r.env.SetTimer(electionTimer, node.Jitter(r.env, r.timeout))
}

func (r *replica) onElectionTimeout() {
	r.resetElectionTimer()
	r.leader, r.loyal = 0, false
	if r.mayStand() {
		r.env.Report(history.Event{Op: history.Timeout, Round: r.term.round()})
		r.stand(preVote)
	}
}

// mayStand lets a removed voter stand until its removal is committed, because its
// log may be the only one recent enough to win.
func (r *replica) mayStand() bool {
	latest := r.log.config()
	return latest.AllVoters().Has(r.id) || latest.index > r.commit && r.log.configAt(latest.index-1).AllVoters().Has(r.id)
}

func (r *replica) stand(kind ballot) {
	c := &candidacy{request: &voteRequest{kind: kind, term: r.term + 1, last: r.log.last()}}
	begin := func() {
		if r.candidacy == c {
			c.open = true
			r.requestVotes()
			r.tally(r.id)
		}
	}
	if kind == preVote {
		r.candidacy = c
		begin()
		return
	}
	r.observe(r.term + 1)
	r.candidacy = c
	r.vote(r.id, begin)
}

// vote backs the candidate for this term, and calls then once that is durable.
func (r *replica) vote(candidate node.ID, then func()) {
	if r.votedFor != candidate {
		r.votedFor = candidate
		r.saveVote()
	}
	r.resetElectionTimer()
	t := r.term
	r.wal.Sync(func() {
		r.env.Report(history.Event{Op: history.Promise, Round: t.round(), For: candidate.Name()})
		then()
	})
}

func (r *replica) requestVotes() {
	c := r.candidacy
	if !c.open {
		return
	}
	node.Broadcast(r.env, (r.log.config().AllVoters() &^ c.votes).Without(r.id), c.request)
	r.env.SetTimer(tickTimer, r.timeout/ticksPerTimeout)
}

func (r *replica) onVoteRequest(from node.ID, m *voteRequest) {
	if m.kind != handover && (r.loyal || r.leadership != nil) {
		return
	}
	if m.kind != preVote {
		r.observe(m.term)
	}
	free := m.term > r.term || m.term == r.term && (r.votedFor == 0 || r.votedFor == from)
	granted := &voteReply{kind: m.kind, term: m.term, granted: true}
	switch {
	case !free || !r.rules.upToDate(m.last, r.log.last()):
		r.env.Send(from, &voteReply{kind: m.kind, term: r.term})
	case m.kind == preVote:
		r.env.Send(from, granted)
	default:
		r.candidacy = nil
		r.vote(from, func() { r.env.Send(from, granted) })
	}
}

func (r *replica) onVoteReply(from node.ID, m *voteReply) {
	switch c := r.candidacy; {
	case !m.granted:
		r.observe(m.term)
	case c == nil || !c.open || m.kind != c.request.kind:
	case m.kind == preVote && m.term == c.request.term, m.kind != preVote && r.rules.counts(r, m):
		r.tally(from)
	}
}

func (r *replica) tally(voter node.ID) {
	c := r.candidacy
	switch c.votes = c.votes.With(voter); {
	case !r.isQuorum(c.votes):
	case c.request.kind == preVote:
		r.stand(election)
	default:
		r.env.Log(fmt.Sprintf("elected for term %d by %v", r.term, c.votes))
		r.env.Report(history.Event{Op: history.Elect, Round: r.term.round(), Parent: r.log.last().round(), Voters: c.votes.Names()})
		r.lead()
	}
}
