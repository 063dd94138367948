package main

import (
	"encoding/json"

	"github.com/adochaos/adochaos"
)

// ballot is unique to its proposer, whose number is the remainder of a division by 32.
type ballot uint64

func (b ballot) round() adochaos.Round { return adochaos.Round{uint64(b)} }

type kind string

const (
	prepare  kind = "prepare"
	promise  kind = "promise"
	accept   kind = "accept"
	accepted kind = "accepted"
	outbid   kind = "outbid"
)

type message struct {
	Kind   kind
	Ballot ballot
	Vote   vote `json:",omitzero"`
}

// vote is a state, and the ballot in which it was proposed.
type vote struct {
	Ballot ballot
	State  []byte
}

// memory is all that must survive a crash.
type memory struct {
	Promised ballot
	Vote     vote
}

// node is an acceptor, here, and a proposer, in proposer.go.
type node struct {
	env *adochaos.Env
	memory
	proposer
}

func boot(env *adochaos.Env, records [][]byte) adochaos.Node {
	n := &node{env: env}
	for _, record := range records {
		check(json.Unmarshal(record, &n.memory))
	}
	return n
}

func (n *node) Receive(from adochaos.NodeID, data []byte) {
	var m message
	check(json.Unmarshal(data, &m))
	switch {
	case m.Kind != prepare && m.Kind != accept:
		n.hear(from, m)
	case m.Ballot < n.Promised:
		n.send(from, message{Kind: outbid, Ballot: n.Promised})
	case m.Kind == prepare:
		n.Promised = m.Ballot
		n.answer(from, message{Kind: promise, Ballot: m.Ballot, Vote: n.Vote})
	default:
		n.Promised, n.Vote = m.Ballot, m.Vote
		n.answer(from, message{Kind: accepted, Ballot: m.Ballot})
	}
}

// answer sends m once the memory that it speaks of is on the disk.
func (n *node) answer(to adochaos.NodeID, m message) {
	if n.env.Option("sync") == "later" {
		n.send(to, m)
		n.save(nil)
		return
	}
	n.save(func() { n.send(to, m) })
}

func (n *node) save(then func()) {
	n.env.Replace(encode(n.memory))
	n.env.Sync(then)
}

func (n *node) send(to adochaos.NodeID, m message) { n.env.Send(to, encode(m)) }

func encode[T message | memory](v T) []byte {
	data, err := json.Marshal(v)
	check(err)
	return data
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}
