package ado

import (
	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/history"
)

// In a chain, a push starts at the leader and is complete when it reaches the tail,
// whether or not the leader ever hears of that (section 4.5.4). So the tail's commit
// stands for the leader's, as long as the tail has not moved on to a later epoch.

// pushAtTail takes a commit of a node that has not left the epoch, and reports
// whether that is known to be the tail.
func (c *Checker) pushAtTail(line ledger.Line) bool {
	l := c.l
	r := l.Record(line)
	id := l.Node(r.Round).Epoch
	appointment := l.Appointment(id)
	if appointment == 0 {
		return false
	}
	if chain := l.Config(appointment); chain.Scheme != history.Chain || chain.Voters[len(chain.Voters)-1] != l.Who(line) {
		return false
	}
	if epoch := c.rounds.At(id); l.Below(epoch.pushed, r.Round) {
		epoch.pushed, c.rounds.At(r.Round).push = r.Round, line
		c.pushes++
	}
	return true
}

// appoint judges a master's membership, and the commits that arrived before it.
func (c *Checker) appoint(line ledger.Line, r *ledger.Record) {
	if c.l.Appointment(r.Round) != line {
		return
	}
	c.reconfigs++
	c.checkReflexive(line)
	for _, commit := range c.early[r.Round] {
		c.pushAtTail(commit)
	}
	delete(c.early, r.Round)
}
