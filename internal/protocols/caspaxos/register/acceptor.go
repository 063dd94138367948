package register

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

func (b *Bank) onPrepare(from node.ID, m *prepare) {
	c := b.cell(m.key)
	before := c.Promised
	if !c.Join(&b.Rules.Rules, m.ballot) {
		b.send(from, &conflict{c.key, c.Promised})
		return
	}
	if c.Promised != before {
		b.save(c, nil)
		b.outbid(c, m.ballot)
	}
	reply := &promise{*m, c.vote}
	b.Journal.Sync(func() {
		b.Env.Report(history.Event{Op: history.Promise, Tree: string(m.key), Round: m.ballot.Round(), For: m.ballot.Owner().Name()})
		b.send(from, reply)
	})
}

func (b *Bank) onAccept(from node.ID, m *accept) {
	c := b.cell(m.key)
	if !c.Vote(&b.Rules.Rules, m.ballot) {
		b.send(from, &conflict{c.key, c.Promised})
		return
	}
	// A late copy must not replace a later change of the same ballot.
	if b.Rules.outranks(m.version, c.vote.version) {
		c.vote = m.vote
		b.save(c, &c.vote)
		b.outbid(c, m.ballot)
	}
	b.Journal.Sync(func() {
		b.Env.Report(history.Event{Op: history.Vote, Tree: string(m.key), Round: m.round()})
		b.send(from, &accepted{m.key, m.version})
		b.rivalDone(c)
	})
}

// Record is an acceptor's new state for one key.
type Record struct {
	key      Key
	promised synod.Ballot
	// vote is nil if that has not changed.
	vote *vote
}

// Code implements wire.Message.
func (r *Record) Code(c *wire.Coder) {
	wire.String(c, &r.key)
	wire.Uint(c, &r.promised)
	wire.Optional(c, &r.vote)
}

func (b *Bank) save(c *cell, v *vote) {
	b.Journal.Save(Record{c.key, b.Rules.Durable(c.Promised, c.vote.ballot), v})
}

// SaveAll saves one record for each key, which makes all earlier ones needless.
func (b *Bank) SaveAll() {
	for _, c := range b.all {
		b.save(c, &c.vote)
	}
}

// Replay takes a record that was saved before a restart.
func (b *Bank) Replay(r *Record) {
	c := b.cell(r.key)
	if c.Promised = r.promised; r.vote != nil {
		c.vote = *r.vote
	}
}
