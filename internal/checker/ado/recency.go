package ado

import (
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ledger"
)

// StaleLeader is canElect: a leader's log is at least as recent as its voters'.
const StaleLeader checker.Rule = "stale-leader"

const staleLeader = "%s with a log that ends at %s. One of its voters had a more recent one: %s before it backed the election. " +
	"A leader's log must be at least as recent as each of its voters', or it can overwrite what was committed."

// suspect is a pull on a cache that is less recent than a voter's highest vote.
//
// That is not yet wrong. The leader of an epoch in between may have replaced the
// voter's uncommitted entries by older ones from its own branch, and no line
// reports that, since a node votes only for rounds of the leader's own epoch.
type suspect struct{ pull, vote, promise ledger.Line }

func (s suspect) lines() []ledger.Line { return []ledger.Line{s.pull, s.vote, s.promise} }

// checkVoter applies canElect to one promise, if the pull, which may be 0,
// counted it.
func (c *Checker) checkVoter(pull ledger.Line, p *promise) {
	l := c.l
	r, given := l.Record(pull), l.Record(p.line)
	counted := (given.For == 0 || given.For == r.Actor) && slices.Contains(l.VoterIDs(pull), given.Actor)
	if !counted || r.Parent == 0 || !l.Below(r.Parent, l.Record(p.voted).Round) {
		return
	}
	s := suspect{pull, p.voted, p.line}
	if c.beyondExcuse(s) {
		c.reportStale(s, l.Violate)
	} else {
		c.suspects = append(c.suspects, s)
	}
}

// beyondExcuse reports whether no leader can have replaced the voter's entry:
// it is committed, or there is no epoch in between.
func (c *Checker) beyondExcuse(s suspect) bool {
	l := c.l
	voted := l.Node(l.Record(s.vote).Round)
	from, to := l.Node(voted.Epoch).Round, l.Node(l.Record(s.pull).Round).Round
	return voted.Commit != 0 || from.Len() == 1 && to.Len() == 1 && from.Part(0)+1 == to.Part(0)
}

func (c *Checker) reportStale(s suspect, note ledger.Note) {
	l := c.l
	note(StaleLeader, s.lines(), staleLeader, l.Did(s.pull), l.Name(l.Record(s.pull).Parent), l.Did(s.vote))
}

// holding is the least that can be left of a vote after some later leaders.
type holding struct {
	// The voter's log still contains kept, and ends no lower than floor.
	kept, floor ledger.ID
	// next is the first pull that has not been reckoned with.
	next int
}

// checkSuspects judges the suspects, now that all leaders are known.
func (c *Checker) checkSuspects() {
	if len(c.suspects) == 0 {
		return
	}
	l := c.l
	pulls := slices.SortedStableFunc(slices.Values(c.pulls), c.byEpoch)
	slices.SortStableFunc(c.suspects, func(a, b suspect) int { return c.byEpoch(a.pull, b.pull) })
	// A vote's holding carries over from one suspect to the next, so each voter
	// passes over the pulls once.
	holdings := map[ledger.Line]*holding{}
	for _, s := range c.suspects {
		if c.beyondExcuse(s) {
			c.reportStale(s, l.Violate)
			continue
		}
		h := holdings[s.vote]
		if h == nil {
			// An epoch sorts below its rounds, so this finds the first later one.
			next, _ := slices.BinarySearchFunc(pulls, s.vote, c.byEpoch)
			h = &holding{l.Record(s.vote).Round, l.Record(s.vote).Round, next}
			holdings[s.vote] = h
		}
		for ; h.next < len(pulls) && c.byEpoch(pulls[h.next], s.pull) < 0; h.next++ {
			c.overwrite(h, l.Record(pulls[h.next]).Parent)
		}
		if l.Below(l.Record(s.pull).Parent, h.floor) {
			c.reportStale(s, l.Lack)
		}
	}
}

func (c *Checker) byEpoch(a, b ledger.Line) int {
	l := c.l
	x, y := l.Record(a).Round, l.Record(b).Round
	if d := l.Node(x).Tree - l.Node(y).Tree; d != 0 {
		return int(d)
	}
	return l.Compare(x, y)
}

// overwrite reckons with a leader that was elected on base. It cuts a log only
// where that parts from its own, and writes at least one entry there. If that is
// one of its own epoch, the log has become more recent.
func (c *Checker) overwrite(h *holding, base ledger.ID) {
	l := c.l
	if !l.Node(h.kept).Linked || !l.Node(base).Linked {
		// The ledger reports the missing add. Without it nothing is known.
		h.floor = 0
		return
	}
	if h.kept = l.Meet(h.kept, base); h.kept != base {
		if written := l.Toward(h.kept, base); l.Below(written, h.floor) {
			h.floor = written
		}
	}
}
