package replica

import (
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// maxBacklog bounds the uncommitted entries of a ballot that is stuck.
const maxBacklog = 4096

// call is a client that waits.
type call struct {
	client  node.Client
	request *smr.Request
}

// clients are the writes that wait on the leader, and the reads on the decider.
type clients struct {
	writes []call
	// The reads in probed arrived before probe was sent, and those in later did not.
	probed, later []call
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
	switch c := (call{from, request}); {
	case request.Command.ID().Client != from:
		r.env.Reply(from, &smr.Reply{Attempt: request.Attempt, Result: smr.Invalid})
	case server != r.id || r.role == nil || !read && (r.role.campaign != nil || r.log.last().index >= r.commit+maxBacklog):
		r.env.Reply(from, &smr.Reply{Attempt: request.Attempt, Status: smr.Refused, Leader: server})
	case read:
		r.role.later = append(slices.DeleteFunc(r.role.later, c.sameClient), c)
		r.serveReads()
	default:
		r.onWrite(c)
	}
}

func (c call) sameClient(other call) bool { return other.client == c.client }

func (r *replica) onWrite(c call) {
	role := r.role
	retry := slices.ContainsFunc(role.writes, func(w call) bool { return w.request.Command == c.request.Command })
	role.writes = append(slices.DeleteFunc(role.writes, c.sameClient), c)
	if !retry {
		r.propose(c.request.Command)
	}
}

// applyUpTo commits and applies the log up to i.
func (r *replica) applyUpTo(i Index) {
	for r.commit < i {
		r.commit++
		e := r.log.at(r.commit)
		r.env.Report(history.Event{Op: history.Apply, Round: position{e.ballot, r.commit}.round(), Value: e.value()})
		result, ok := r.machine.Apply(e.command)
		writes := r.role.writes
		if w := slices.IndexFunc(writes, func(w call) bool { return w.request.Command == e.command }); ok && w >= 0 {
			r.env.Reply(writes[w].client, &smr.Reply{Attempt: writes[w].request.Attempt, Result: result})
			r.role.writes = slices.Delete(writes, w, w+1)
		}
	}
	if r.commit >= r.log.base.index+r.snapshotEvery {
		r.compact()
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
			r.env.Reply(c.client, &smr.Reply{Attempt: c.request.Attempt, Result: r.machine.Execute(c.request.Command)})
		}
		role.probed, role.probe = role.probed[:0], nil
	}
}

func (r *replica) sendProbe() {
	role := r.role
	for id := range (role.view.Quorums.Acceptors &^ role.loyal).All() {
		r.env.Send(id, role.probe)
	}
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
	for _, c := range r.role.writes {
		r.env.Reply(c.client, &smr.Reply{Attempt: c.request.Attempt, Status: smr.Abandoned, Leader: v.Ballot.Owner()})
	}
	decider, _ := r.rules.Decider(v)
	for _, c := range slices.Concat(r.role.probed, r.role.later) {
		r.env.Reply(c.client, &smr.Reply{Attempt: c.request.Attempt, Status: smr.Refused, Leader: decider})
	}
}
