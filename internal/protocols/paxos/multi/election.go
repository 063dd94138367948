package multi

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
)

// candidacy is a first phase under way.
type candidacy struct {
	request *prepare
	poll    synod.Poll
	reports reports
	// asked counts the times that the request has gone out.
	asked int
}

// reports holds, by slot, the votes that came with promises.
type reports map[slot][]vote

// stand is START. The node joins its ballot before anyone hears of it, so that it
// cannot use the ballot again after a restart.
func (r *replica) stand() {
	b := r.seen.Next(r.id)
	r.observe(b)
	c := &candidacy{request: &prepare{reign{r.era.after, b}, r.applied}, poll: synod.Poll{Ballot: b}, reports: reports{}}
	r.env.StopTimer(tickTimer)
	r.candidacy = c
	r.join(c.request, func(own *promise) {
		if r.onPromise(r.id, own); r.candidacy == c {
			r.canvass()
		}
	})
}

func (r *replica) canvass() {
	c := r.candidacy
	node.Broadcast(r.env, r.variant.invite(c)&^c.poll.Backers, c.request)
	c.asked++
	r.env.SetTimer(tickTimer, r.timeout/ticksPerTimeout)
}

func (r *replica) invite(*candidacy) node.Set { return r.era.quorums.Acceptors }
func (r *replica) enlist(node.Set) node.Set   { return r.era.quorums.Acceptors }

func (r *replica) onPromise(from node.ID, m *promise) {
	r.learn(&m.news)
	c := r.candidacy
	// The candidate's own promise comes first, since only then is its ballot durable.
	if c == nil || c.poll.Backers == 0 && from != r.id || !c.poll.Count(&r.rules.Rules, from, m.ballot) {
		return
	}
	for _, e := range m.votes {
		c.reports[e.slot] = append(c.reports[e.slot], e.vote)
	}
	if backers := c.poll.Backers; r.era.quorums.Elects(backers) {
		r.env.Log(fmt.Sprintf("elected for ballot %d by %v", c.poll.Ballot, backers))
		r.env.Report(history.Event{Op: history.Elect, Tree: (r.applied + 1).tree(), Round: c.poll.Ballot.Round(), Voters: backers.Names()})
		r.lead(c)
	}
}

// choice is what a new leader must propose in a slot, with the ballot of the vote
// that it came from. The zero choice fills a gap.
type choice = synod.Vote[value]

// choices applies pick to each slot above applied, up to the last with a vote.
func (r *replica) choices(reports reports, pick func([]vote) choice) []choice {
	last := r.applied
	for s := range reports {
		last = max(last, s)
	}
	choices := make([]choice, last-r.applied)
	for i := range choices {
		choices[i] = pick(reports[r.applied+1+slot(i)])
	}
	return choices
}

// highest is PROPOSE's choice among the votes of classic rounds.
func (r *replica) highest(votes []vote) choice {
	var best choice
	for _, v := range votes {
		best.Consider(&r.rules.Rules, choice{Ballot: v.ballot, Value: v.value})
	}
	return best
}

func (r *replica) resume(reports reports) { r.proposeNext(r.choices(reports, r.highest)...) }
