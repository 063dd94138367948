package ado

import (
	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ledger"
)

// The rules on a voter's time, from ValidPullOracle and ValidPushOracle. They
// hold for a pull or a push that finds no quorum, too.
const (
	// DoublePromise says that a node backed two candidates in one epoch.
	DoublePromise checker.Rule = "double-promise"
	// BrokenPromise says that a node went back to an epoch that it had left.
	BrokenPromise checker.Rule = "broken-promise"
	// VoteWithoutAdd says that a node voted for a round that nobody proposed.
	VoteWithoutAdd checker.Rule = "vote-without-add"
)

// promise is what a node did in one epoch.
type promise struct {
	// line is its first promise, and voted its highest vote before it came to the
	// epoch.
	line, voted ledger.Line
	// named is its first promise that names a candidate.
	named ledger.Line
	// left is its highest vote in the epoch, once it has voted in a later one.
	left ledger.ID
}

// enter is setTimes: it brings a node to the epoch of a line that is no repeat.
func (c *Checker) enter(s *replica, epoch ledger.ID, line ledger.Line) {
	switch l := c.l; {
	case epoch == s.now:
	case l.Below(s.now, epoch):
		s.now, s.time = epoch, line
		c.promises.At(l.Record(line).Actor, epoch).voted = s.voted
	default:
		l.Violate(BrokenPromise, []ledger.Line{line, s.time},
			"%s, and after that %s. A node that has moved on to an epoch must take no part in earlier ones, "+
				"because the new leader relies on what the node held when it moved.", l.Did(s.time), l.Did(line))
	}
}

func (c *Checker) promise(line ledger.Line, r *ledger.Record) {
	l := c.l
	p := c.promises.At(r.Actor, r.Round)
	if p.line == 0 {
		p.line = line
		c.enter(c.replica(r), r.Round, line)
		c.checkVoter(c.rounds.At(r.Round).pull, p)
	}
	switch {
	case r.For == 0:
	case p.named == 0:
		p.named = line
	case r.For != l.Record(p.named).For:
		l.Violate(DoublePromise, []ledger.Line{line, p.named},
			"%s, and then the same epoch to %s. A node may back only one candidate in an epoch, or two can win it.",
			l.Did(p.named), l.ActorName(r.For))
	}
}

func (c *Checker) vote(line ledger.Line, r *ledger.Record) {
	l, s := c.l, c.replica(r)
	n, highest := l.Node(r.Round), l.Record(s.voted).Round
	if n.Round.IsRoot() {
		return
	}
	if n.Add == 0 {
		c.unmatched = append(c.unmatched, line)
	}
	if !l.Below(highest, r.Round) {
		// A vote covers its epoch's lower rounds, so those are repeats.
		if n.Epoch != l.Node(highest).Epoch && l.Below(c.promises.At(r.Actor, n.Epoch).left, r.Round) {
			c.enter(s, n.Epoch, line)
		}
		return
	}
	if last := l.Node(highest).Epoch; last != n.Epoch && last != 0 {
		c.promises.At(r.Actor, last).left = highest
	}
	c.enter(s, n.Epoch, line)
	s.voted = line
}
