package replica

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// maxBacklog bounds the uncommitted entries of a ballot that is stuck.
const maxBacklog = 4096

// clients are the writes that wait on the leader, and the reads on the decider.
type clients struct {
	writes smr.Calls[smr.Call]
	// The reads in probed arrived before probe was sent, and those in later did not.
	probed, later smr.Calls[smr.Call]
	probe         *probe
	loyal         node.Set
	// recent says that the probe was sent since the last tick.
	recent bool
}

// Request implements node.Node.
func (r *replica) Request(from node.Client, m wire.Message) {
	request, ok := m.(*smr.Request)
	if !ok {
		r.master.Request(from, m)
		return
	}
	v, read := &r.master.State().Latest, request.Command.ReadOnly()
	server := v.Ballot.Owner()
	if read {
		server, _ = r.rules.Decider(v)
	}
	switch c := request.From(from); {
	case request.Command.ID().Client != from:
		c.Answer(r.env, smr.Invalid)
	case server != r.id || r.role == nil || !read && (r.role.campaign != nil || r.log.last().index >= r.commit+maxBacklog):
		c.Refuse(r.env, server)
	case read:
		r.role.later.Put(c)
		r.serveReads()
	default:
		r.onWrite(c)
	}
}

func (r *replica) onWrite(c smr.Call) {
	retry := r.role.writes.Find(c.Command) != nil
	if r.role.writes.Put(c); !retry {
		r.propose(c.Command)
	}
}

// serveReads answers from the decider's state, which no other member's is ahead of.
// Only a later ballot's can be, and a probe rules that out without any clock.
func (r *replica) serveReads() {
	for role := r.role; role.settled; {
		if len(role.probed) == 0 {
			if len(role.later) == 0 {
				return
			}
			role.probed, role.later, role.probe, role.loyal = role.later, role.probed, nil, node.SetOf(r.id)
		}
		if !r.rules.Current(role.view, role.loyal) {
			if role.probe == nil {
				role.probe = &probe{role.view.Ballot, r.env.Rand().Uint64()}
				r.sendProbe()
			}
			return
		}
		for _, c := range role.probed {
			c.Answer(r.env, r.machine.Execute(c.Command))
		}
		role.probed, role.probe = role.probed[:0], nil
	}
}

func (r *replica) sendProbe() {
	role := r.role
	node.Broadcast(r.env, role.view.Quorums.Acceptors&^role.loyal, role.probe)
	role.recent = true
	r.wind()
}

func (r *replica) repeatProbe() {
	switch c := &r.role.clients; {
	case c.probe == nil:
	case c.recent:
		c.recent = false
		r.wind()
	default:
		r.sendProbe()
	}
}

func (r *replica) onProbe(from node.ID, m *probe) {
	if r.rules.Admits(r.Promised, m.ballot) {
		r.env.Send(from, &probeReply{*m})
	} else {
		r.master.Correct(from)
	}
}

func (r *replica) onProbeReply(from node.ID, m *probeReply) {
	if role := r.role; role.probe != nil && *role.probe == m.probe {
		role.loyal = role.loyal.With(from)
		r.serveReads()
	}
}

// turnClientsAway tells those who wait that the ballot is over.
func (r *replica) turnClientsAway() {
	if r.role == nil {
		return
	}
	v := &r.master.State().Latest
	r.role.writes.Abandon(r.env, v.Ballot.Owner())
	decider, _ := r.rules.Decider(v)
	for _, c := range slices.Concat(r.role.probed, r.role.later) {
		c.Refuse(r.env, decider)
	}
}
