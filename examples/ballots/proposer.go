package main

import (
	"time"

	"github.com/adochaos/adochaos"
)

type proposer struct {
	// waiting holds the requests that no ballot has taken yet.
	waiting []adochaos.Request
	// seen is the highest ballot that has outbid this node.
	seen ballot
	// losses counts the ballots lost in a row.
	losses int
	// busy is set while a ballot is open, and while the node holds back after a lost one.
	busy bool
	open *attempt
}

// attempt is one ballot of this node's.
type attempt struct {
	ballot   ballot
	requests []adochaos.Request
	results  []adochaos.Result
	// answered holds the nodes that have sent the kind of message that is awaited.
	awaited  kind
	answered map[adochaos.NodeID]bool
	newest   vote
}

func (n *node) Request(r adochaos.Request) {
	if n.waiting = append(n.waiting, r); !n.busy {
		n.begin()
	}
}

// Timeout gives up on the open ballot, whose clients will ask again.
func (n *node) Timeout(adochaos.Timer) { n.begin() }

func (n *node) begin() {
	if n.open, n.busy = nil, len(n.waiting) > 0; !n.busy {
		return
	}
	b := (max(n.Promised, n.seen)/32+1)*32 + ballot(n.env.Self())
	n.open = &attempt{ballot: b, requests: n.waiting, awaited: promise, answered: map[adochaos.NodeID]bool{}}
	n.waiting = nil
	n.env.SetTimer(0, 2*n.env.Timeout())
	// The node's own promise keeps it from using the ballot again after a crash.
	n.Promised = b
	n.save(func() { n.broadcast(message{Kind: prepare, Ballot: b}) })
}

func (n *node) hear(from adochaos.NodeID, m message) {
	n.seen = max(n.seen, m.Ballot)
	switch a := n.open; {
	case a == nil:
	case m.Kind == outbid && m.Ballot > a.ballot:
		n.open, n.waiting = nil, append(a.requests, n.waiting...)
		// Proposers that came straight back could outbid one another for ever.
		n.losses = min(n.losses+1, 7)
		n.env.SetTimer(0, time.Duration(n.env.Rand().Int64N(int64(n.env.Timeout()/8<<n.losses))))
	case m.Kind == a.awaited && m.Ballot == a.ballot:
		if a.answered[from] = true; m.Vote.Ballot > a.newest.Ballot {
			a.newest = m.Vote
		}
		if 2*len(a.answered) <= len(n.env.Members()) {
			return
		}
		if a.awaited == promise {
			n.propose(a)
		} else {
			n.decide(a)
		}
	}
}

func (n *node) propose(a *attempt) {
	var machine adochaos.Machine
	check(machine.Restore(a.newest.State))
	var commands []adochaos.Command
	for _, r := range a.requests {
		commands, a.results = append(commands, r.Command), append(a.results, machine.Apply(r.Command))
	}
	n.env.ReportAdd("", a.ballot.round(), a.newest.Ballot.round(), commands...)
	a.awaited = accepted
	clear(a.answered)
	n.broadcast(message{Kind: accept, Ballot: a.ballot, Vote: vote{a.ballot, machine.Snapshot()}})
}

func (n *node) decide(a *attempt) {
	n.losses = 0
	n.env.ReportCommit("", a.ballot.round())
	for i, r := range a.requests {
		r.Reply(a.results[i])
	}
	n.begin()
}

func (n *node) broadcast(m message) {
	for _, to := range n.env.Members() {
		n.send(to, m)
	}
}
