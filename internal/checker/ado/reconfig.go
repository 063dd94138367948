package ado

import (
	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/checker/quorum"
)

// The three parts of ADORE's canReconf.
const (
	// R1 says that a membership's quorums need not meet its predecessor's, or
	// one another.
	R1 checker.Rule = "r1-unsafe-change"
	// R2 says that a change began while another was uncommitted.
	R2 checker.Rule = "r2-change-pending"
	// R3 says that a change began before its leader had committed in its epoch.
	R3 checker.Rule = "r3-change-before-commit"
)

// reconfig judges a leader's add with a Config. A commit in its own epoch commits
// every change that it inherited, so after R3 only its own can break R2.
func (c *Checker) reconfig(s *replica, line ledger.Line, r *ledger.Record) {
	l := c.l
	c.reconfigs++
	switch pending := l.Record(s.changed).Round; {
	case s.pushed == 0:
		l.Violate(R3, []ledger.Line{line, s.pull},
			"%s, which changes the membership, before it had committed anything in %s. Until it does, an earlier leader's change "+
				"that it has never seen can still take effect, and the two memberships may have quorums that do not meet.",
			l.Did(line), l.EpochName(s.now))
	case l.Below(s.pushed, pending):
		l.Violate(R2, []ledger.Line{line, s.changed},
			"%s, which changes the membership, while its change in %s was not yet committed. "+
				"Memberships that are two changes apart may have quorums that do not meet.", l.Did(line), l.Name(pending))
	}
	s.changed = line
	if r.Parent != 0 {
		l.WithConfig(r.Parent, c.r1, line)
	}
	c.checkReflexive(line)
}

func (c *Checker) checkR1(line, previous ledger.Line) {
	l := c.l
	if old, next := l.Config(previous), l.Config(line); !quorum.MayFollow(old, next) {
		l.Violate(R1, []ledger.Line{line, previous},
			"%s, which changes a quorum from %s to %s. The scheme %s does not allow that in one step, "+
				"since only its steps make sure that old and new quorums meet.",
			l.Did(line), quorum.Describe(old), quorum.Describe(next), old.Scheme)
	}
}

// checkReflexive tests what the model assumes of every membership. A dynamic
// quorum of half the voters can pass R1+ and fail this.
func (c *Checker) checkReflexive(line ledger.Line) {
	l := c.l
	if config := l.Config(line); !quorum.MayFollow(config, config) {
		l.Violate(R1, []ledger.Line{line}, "%s, in which a quorum is %s. Two such quorums need not meet, so each can decide without the other.",
			l.Did(line), quorum.Describe(config))
	}
}
