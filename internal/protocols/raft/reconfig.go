package raft

import (
	"github.com/adochaos/adochaos/internal/protocols/membership"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// advanceMembership takes the steps toward the goal that the rules allow now. A
// configuration is in force as soon as it is in the log.
func (r *replica) advanceMembership() {
	for r.leadership != nil && r.rules.r2(r) && r.rules.r3(r) {
		current := r.log.config()
		if !current.AllVoters().Has(r.id) {
			if current.index <= r.commit {
				r.retire()
			}
			return
		}
		next := r.nextConfig(current)
		if next == current.Config {
			return
		}
		proposed := next
		r.propose(entry{config: &proposed})
	}
}

// nextConfig returns the next step, or the current configuration if it is time to
// wait. Newcomers first catch up as learners, so that no quorum waits for them.
func (r *replica) nextConfig(current loggedConfig) membership.Config {
	c, goal := current.Config, r.leadership.goal
	if goal == 0 || c.Next != 0 {
		// Finish what an earlier leader or an earlier goal left half done.
		goal = c.Voters
	} else if newcomers := goal &^ c.Voters; newcomers&^c.Learners != 0 || c.Learners&^goal != 0 {
		c.Learners = newcomers
		return c
	} else if r.holders(newcomers, current.index) != newcomers {
		return c
	}
	c = r.scheme.Toward(c, goal)
	c.Learners &^= c.AllVoters()
	return c
}

// retire ends the term of a leader whose removal is committed. It names the voter
// with the longest log as its successor, which saves an election timeout.
func (r *replica) retire() {
	peers, best := &r.leadership.peers, node.ID(0)
	for id := range r.log.config().AllVoters().All() {
		if peers[id].match >= peers[best].match {
			best = id
		}
	}
	r.env.Send(best, &timeoutNow{term: r.term})
	r.stepDown()
}

// beginHandover takes no more requests, so that the successor can catch up.
func (r *replica) beginHandover(to node.ID) {
	if to != r.id && r.log.config().AllVoters().Has(to) {
		l := r.leadership
		l.successor, l.giveUp = to, l.ticks+ticksPerTimeout
		r.handOver()
	}
}

func (r *replica) handOver() {
	if l := r.leadership; l.ticks < l.giveUp && l.peers[l.successor].match == r.log.last().index {
		r.env.Send(l.successor, &timeoutNow{term: r.term})
	}
}
