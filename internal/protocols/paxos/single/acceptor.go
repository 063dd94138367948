package single

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// onPrepare is JOIN.
func (p *process) onPrepare(from node.ID, in *instance, m *prepare) {
	before := in.Promised
	if !in.Join(&p.rules, m.ballot) {
		p.env.Send(from, &refusal{subject{in.key, in.Promised}})
		return
	}
	p.observe(in, m.ballot)
	if in.Promised != before {
		p.save(in)
	}
	reply := &promise{m.subject, in.last}
	p.wal.Sync(func() {
		p.env.Report(history.Event{Op: history.Promise, Tree: in.tree, Round: m.ballot.Round(), For: from.Name()})
		p.env.Send(from, reply)
	})
}

// onAccept is VOTE.
func (p *process) onAccept(from node.ID, in *instance, m *accept) {
	if !in.Vote(&p.rules, m.ballot) {
		p.env.Send(from, &refusal{subject{in.key, in.Promised}})
		return
	}
	p.observe(in, m.ballot)
	in.last = vote{Ballot: p.rules.Stamp(m.ballot, m.choice.Ballot), Value: m.choice.Value}
	p.save(in)
	p.wal.Sync(func() {
		p.env.Report(history.Event{Op: history.Vote, Tree: in.tree, Round: m.ballot.Round()})
		p.env.Send(from, &voted{m.subject})
	})
}
