package replica

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/master"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
)

// campaign is the first phase of a ballot.
type campaign struct {
	synod.Poll
	request *join
}

func (r *replica) stand(s *master.State) {
	c := &campaign{synod.Poll{Ballot: s.Latest.Ballot}, &join{s, r.commit}}
	r.role.campaign = c
	r.canvass()
	r.onJoin(r.id, c.request)
}

// canvass asks the members of the active ballot, who need not be those of this one.
func (r *replica) canvass() {
	if c := r.role.campaign; c != nil {
		node.Broadcast(r.env, (c.request.state.Active.Quorums.Acceptors &^ c.Backers).Without(r.id), c.request)
		r.wind()
	}
}

func (r *replica) onJoin(leader node.ID, m *join) {
	b := m.state.Latest.Ballot
	if !r.Join(&r.rules.Rules, b) {
		return
	}
	r.save(record{kind: promiseRecord})
	last := r.log.last().index
	reply := &joined{b, r.log.suffix(min(m.commit, last), last)}
	r.Sync(func() {
		r.env.Report(history.Event{Op: history.Promise, Round: b.Round(), For: leader.Name()})
		if leader == r.id {
			r.Receive(leader, reply)
		} else {
			r.env.Send(leader, reply)
		}
	})
}

func (r *replica) onJoined(from node.ID, m *joined) {
	c := r.role.campaign
	if c == nil || !r.absorb(&m.suffix) || !c.Count(&r.rules.Rules, from, m.ballot) {
		return
	}
	// Only its own durable promise keeps a restarted node from using the ballot again.
	if !c.request.state.Active.Quorums.Elects(c.Backers) || !c.Backers.Has(r.id) {
		return
	}
	r.role.campaign = nil
	r.env.Log(fmt.Sprintf("elected for ballot %d by %v", c.Ballot, c.Backers))
	r.env.Report(history.Event{Op: history.Elect, Round: c.Ballot.Round(), Parent: r.log.last().round(), Voters: c.Backers.Names()})
	// An entry of this ballot makes the log that was chosen outrank all that were not.
	r.propose("")
}
