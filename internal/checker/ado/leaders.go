package ado

import (
	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ledger"
)

// The rules on a leader's steps.
const (
	// TwoLeaders says that an epoch was won twice.
	TwoLeaders checker.Rule = "two-leaders"
	// NotLeader is isLeader: only an epoch's leader proposes in it, while it leads.
	NotLeader checker.Rule = "not-leader"
	// OffBranch says that a leader did not build on its active cache.
	OffBranch checker.Rule = "off-branch"
	// CommitOutOfEpoch is canCommit: only an epoch's leader commits its rounds,
	// while it leads.
	CommitOutOfEpoch checker.Rule = "commit-out-of-epoch"
)

const (
	whoMayPropose = "Only the leader of an epoch may propose in it, and only until it moves on to a later one."
	whoMayCommit  = "A leader may count votes only for rounds of the epoch that it leads. " +
		"An older round can still be overwritten, however many hold it, until a newer one is committed on top of it."
)

func (c *Checker) pull(line ledger.Line, r *ledger.Record) {
	l, epoch := c.l, c.rounds.At(r.Round)
	switch first := l.Record(epoch.pull); {
	case epoch.pull == 0:
		epoch.pull = line
	case first.Actor != r.Actor:
		l.Harm(TwoLeaders, []ledger.Line{line, epoch.pull},
			"%s, and so did %s. An epoch has one leader, or two can fill the same place in the log.", l.Did(epoch.pull), l.Who(line))
	case first.Parent != r.Parent:
		l.Violate(TwoLeaders, []ledger.Line{line, epoch.pull}, "%s on top of %s, and again on top of %s. An epoch can be won only once.",
			l.Did(line), l.Name(first.Parent), l.Name(r.Parent))
	default:
		return
	}
	c.pulls = append(c.pulls, line)
	if !l.Below(r.Parent, r.Round) {
		l.Violate(ledger.ParentNotLower, []ledger.Line{line}, "%s on top of %s. A leader can only build on an earlier epoch.",
			l.Did(line), l.Name(r.Parent))
	}
	s := c.replica(r)
	c.enter(s, r.Round, line)
	s.pull, s.active, s.changed, s.pushed = line, r.Parent, 0, 0
	for _, voter := range l.VoterIDs(line) {
		if p := c.promises.Find(voter, r.Round); p != nil && p.line != 0 {
			c.checkVoter(line, p)
		}
	}
}

// leads is isLeader, for an add or a commit. Any node may repeat what the leader
// reports, so another node's line is wrong only if the leader's never comes.
func (c *Checker) leads(s *replica, line ledger.Line, r *ledger.Record, rule checker.Rule, why string) bool {
	l := c.l
	epoch := l.Node(r.Round).Epoch
	switch pull := c.rounds.At(epoch).pull; {
	case epoch == s.now && epoch == l.Record(s.pull).Round:
		return true
	case l.Record(pull).Actor == r.Actor:
		l.Violate(rule, []ledger.Line{line, s.time}, "%s, and after that %s, although it no longer led %s. %s",
			l.Did(s.time), l.Did(line), l.EpochName(epoch), why)
	default:
		c.unmatched = append(c.unmatched, line)
	}
	return false
}

func (c *Checker) invoke(line ledger.Line, r *ledger.Record) {
	l, s, at := c.l, c.replica(r), c.rounds.At(r.Round)
	// Whether a repeat agrees with the first is the ledger's RoundReused.
	if at.invoke != 0 && (l.Record(at.invoke).Actor == r.Actor || l.Record(s.pull).Round != l.Node(r.Round).Epoch) {
		return
	}
	if !c.leads(s, line, r, NotLeader, whoMayPropose) {
		return
	}
	if r.Parent != s.active && r.Parent != 0 && s.active != 0 {
		l.Violate(OffBranch, []ledger.Line{line, s.pull, c.rounds.At(s.active).invoke},
			"%s on top of %s, but its log ended with %s. A leader may only append to the log that it was elected with.",
			l.Did(line), l.Name(r.Parent), l.Name(s.active))
	}
	at.invoke, s.active = line, r.Round
	if l.Config(line) == nil {
		c.invokes++
	} else {
		c.reconfig(s, line, r)
	}
}

func (c *Checker) push(line ledger.Line, r *ledger.Record) {
	l, s := c.l, c.replica(r)
	epoch := c.rounds.At(l.Node(r.Round).Epoch)
	// Up to pushed, a commit says nothing new, unless the epoch has a second leader.
	news := l.Below(epoch.pushed, r.Round)
	if !news && (s.now != l.Node(r.Round).Epoch || s.now != l.Record(s.pull).Round || !l.Below(s.pushed, r.Round)) {
		return
	}
	if id := l.Node(r.Round).Epoch; l.Record(s.pull).Round != id && !l.Below(id, s.now) {
		if c.pushAtTail(line) {
			return
		}
		if l.Appointment(id) == 0 {
			c.early[id] = append(c.early[id], line)
		}
	}
	if !c.leads(s, line, r, CommitOutOfEpoch, whoMayCommit) {
		return
	}
	if news {
		epoch.pushed = r.Round
	}
	c.rounds.At(r.Round).push, s.pushed = line, r.Round
	c.pushes++
}

// checkUnmatched judges the lines that needed a leader's line, now that no more
// can come.
func (c *Checker) checkUnmatched() {
	l := c.l
	for _, line := range c.unmatched {
		r := l.Record(line)
		n := l.Node(r.Round)
		switch {
		case r.Kind == ledger.Vote && n.Add == 0:
			l.Lack(VoteWithoutAdd, []ledger.Line{line}, "%s, which no node proposed.", l.Did(line))
		case r.Kind == ledger.Add && c.rounds.At(r.Round).invoke == 0:
			c.lackLeader(NotLeader, line, whoMayPropose)
		case r.Kind == ledger.Commit && l.Below(c.rounds.At(n.Epoch).pushed, r.Round):
			c.lackLeader(CommitOutOfEpoch, line, whoMayCommit)
		}
	}
}

func (c *Checker) lackLeader(rule checker.Rule, line ledger.Line, why string) {
	l := c.l
	epoch := l.Node(l.Record(line).Round).Epoch
	pull := c.rounds.At(epoch).pull
	but := "no node had won " + l.EpochName(epoch)
	switch {
	case l.Record(pull).Actor == l.Record(line).Actor:
		but = "it won " + l.EpochName(epoch) + " only later"
	case pull != 0:
		but = "the leader of " + l.EpochName(epoch) + " was " + string(l.Who(pull)) + ", and it reported no such step"
	}
	l.Lack(rule, []ledger.Line{line, pull}, "%s, but %s. %s", l.Did(line), but, why)
}
