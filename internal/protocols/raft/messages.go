package raft

import "github.com/adochaos/adochaos/internal/protocols/wire"

// voteRequest asks for a vote in term, which for a pre-vote has not begun.
type voteRequest struct {
	kind ballot
	term term
	last position
}

// voteReply carries the request's term if granted, and else the voter's.
type voteReply struct {
	kind    ballot
	term    term
	granted bool
}

type appendRequest struct {
	term    term
	prev    position
	entries []entry
	commit  index
}

// appendReply says that the logs match up to index or, if rejected, that they do
// not match there and may at retry. It also answers a snapshotRequest.
type appendReply struct {
	term     term
	index    index
	rejected bool
	retry    index
}

type snapshotRequest struct {
	term     term
	snapshot snapshot
}

// heartbeat is answered at once, however slow the follower's disk is.
type heartbeat struct {
	term   term
	commit index
	probe  probe
}

type heartbeatReply struct {
	term  term
	probe probe
}

// timeoutNow tells the leader's successor to stand.
type timeoutNow struct{ term term }

func (m *voteRequest) Code(c *wire.Coder) {
	wire.Uint(c, &m.kind)
	wire.Uint(c, &m.term)
	m.last.Code(c)
}

func (m *voteReply) Code(c *wire.Coder) {
	wire.Uint(c, &m.kind)
	wire.Uint(c, &m.term)
	wire.Bool(c, &m.granted)
}

func (m *appendRequest) Code(c *wire.Coder) {
	wire.Uint(c, &m.term)
	m.prev.Code(c)
	wire.Slice(c, &m.entries, wire.Struct)
	wire.Uint(c, &m.commit)
}

func (m *appendReply) Code(c *wire.Coder) {
	wire.Uint(c, &m.term)
	wire.Uint(c, &m.index)
	wire.Bool(c, &m.rejected)
	wire.Uint(c, &m.retry)
}

func (m *snapshotRequest) Code(c *wire.Coder) {
	wire.Uint(c, &m.term)
	m.snapshot.Code(c)
}

func (m *heartbeat) Code(c *wire.Coder) {
	wire.Uint(c, &m.term)
	wire.Uint(c, &m.commit)
	wire.Uint(c, &m.probe)
}

func (m *heartbeatReply) Code(c *wire.Coder) {
	wire.Uint(c, &m.term)
	wire.Uint(c, &m.probe)
}

func (m *timeoutNow) Code(c *wire.Coder) { wire.Uint(c, &m.term) }

func (p *position) Code(c *wire.Coder) {
	wire.Uint(c, &p.term)
	wire.Uint(c, &p.index)
}

func (e *entry) Code(c *wire.Coder) {
	wire.Uint(c, &e.term)
	wire.String(c, &e.command)
	wire.Optional(c, &e.config)
}

func (s *snapshot) Code(c *wire.Coder) {
	s.last.Code(c)
	s.config.Code(c)
	wire.String(c, &s.state)
}
