// Package synod is the part of Paxos that every variant keeps: ballots, what an
// acceptor may do, and what a proposer must make of the acceptors' reports.
//
// A proposer owns its ballots, and runs each in two phases. In the first,
// acceptors join the ballot: they promise to vote in no lower one, and report
// their last vote. In the second, it proposes the value of the highest vote that
// was reported, or its own if there was none, and acceptors vote for it. A value
// is decided when a quorum has voted for it in one ballot. Every later first
// phase meets that quorum, so every later proposal has the same value.
//
// The package sends and stores nothing. Its user must make an Acceptor's state
// durable before answering, and a ballot durable before first using it.
package synod

import "github.com/adochaos/adochaos/internal/protocols/node"

// Acceptor is the promise that guards one instance, or all the slots of a log.
type Acceptor struct {
	// Promised is the paper's maxJoinedRound.
	Promised Ballot
}

// Join takes part in b's first phase, and reports whether it could.
func (a *Acceptor) Join(r *Rules, b Ballot) bool {
	if !r.Admits(a.Promised, b) {
		return false
	}
	a.Promised = b
	return true
}

// Vote takes part in b's second phase, and reports whether it could. If so, the
// caller replaces its last vote.
func (a *Acceptor) Vote(r *Rules, b Ballot) bool {
	if !r.Admits(a.Promised, b) {
		return false
	}
	a.Promised = r.AfterVote(a.Promised, b)
	return true
}

// Vote is a value as an acceptor accepted it. With Ballot 0 it stands for none.
type Vote[V any] struct {
	Ballot Ballot
	Value  V
}

// Consider makes v, which starts as none, the proposer's choice among the votes
// reported so far. If it is still none after a quorum's reports, any value is safe.
func (v *Vote[V]) Consider(r *Rules, reported Vote[V]) {
	if r.Outranks(reported.Ballot, v.Ballot) {
		*v = reported
	}
}

// Poll collects the acceptors that back one phase of a ballot.
type Poll struct {
	Ballot  Ballot
	Backers node.Set
}

// Count takes a reply to the ballot replied, and reports whether it adds a backer.
func (p *Poll) Count(r *Rules, from node.ID, replied Ballot) bool {
	if p.Backers.Has(from) || !r.Counts(p.Ballot, replied) {
		return false
	}
	p.Backers = p.Backers.With(from)
	return true
}
