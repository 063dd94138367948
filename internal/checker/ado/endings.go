package ado

import (
	"github.com/adochaos/adochaos/internal/checker/ledger"
)

// A round of ADoB ends in a CCache or a TCache, and the next is built on one of those.
// A real round can end in both, and in several TCaches with different voters. Any may
// be built on, and any honest node may be the one to report it, so these rules wait for
// the end of the trace.

// moment is a round of one tree, which may never have been named.
type moment struct {
	tree ledger.TreeID
	time uint64
}

// outcome holds the lines that took or ended one round.
type outcome struct {
	// begun is the first line to name the round's proposal.
	begun ledger.Line
	// certified is its commit or, in a pipeline, its add.
	certified ledger.Line
	// expired is its expire with the lowest parent, which allows the most.
	expired ledger.Line
}

type outcomes map[moment]outcome

// counts holds the number of rounds with each kind of step.
type counts struct{ pulls, invokes, pushes, timeouts int }

func (b *adob) moment(id ledger.ID) moment { return moment{b.l.Node(id).Tree, b.time(id)} }

// each calls visit for the lines that are steps of the model.
func (b *adob) each(visit func(ledger.Line, *ledger.Record)) {
	for line := ledger.Line(1); line <= b.l.Lines(); line++ {
		if r := b.l.Record(line); r.Kind != ledger.Apply && r.Kind != ledger.Restore && b.fits(line, r) {
			visit(line, r)
		}
	}
}

func (b *adob) outcomes() outcomes {
	l, all := b.l, outcomes{}
	b.each(func(line ledger.Line, r *ledger.Record) {
		if r.Kind == ledger.Vote || r.Kind == ledger.Timeout {
			return
		}
		at := b.moment(r.Round)
		o := all[at]
		switch r.Kind {
		case ledger.Expire:
			if o.expired == 0 || l.Below(r.Parent, l.Record(o.expired).Parent) {
				o.expired = line
			}
		case ledger.Elect, ledger.Promise, ledger.Add:
			if o.begun == 0 && r.Parent != 0 {
				o.begun = line
			}
		}
		if o.certified = l.Node(r.Round).Commit; b.config.Pipelined {
			o.certified = l.Node(r.Round).Add
		}
		all[at] = o
	})
	return all
}

func (b *adob) checkEndings() (steps counts) {
	l, all := b.l, b.outcomes()
	b.each(func(line ledger.Line, r *ledger.Record) {
		switch n := l.Node(r.Round); r.Kind {
		case ledger.Vote:
			if n.Add == 0 {
				l.Lack(VoteWithoutAdd, []ledger.Line{line}, "%s, for which no node reported a certified proposal (add).", l.Did(line))
			}
			return
		case ledger.Commit:
			steps.pushes += one(n.Commit == line)
			return
		case ledger.Add:
			steps.invokes += one(n.Add == line)
			b.checkBackers(line, r)
		case ledger.Expire:
			b.checkQuitters(line, r)
		}
		at := b.moment(r.Round)
		if at.time--; at.time > 0 {
			b.checkStart(line, r, all[at])
		}
	})
	for _, o := range all {
		steps.pulls += one(o.begun != 0)
		steps.timeouts += one(o.expired != 0)
	}
	return steps
}

func one(counts bool) int {
	if counts {
		return 1
	}
	return 0
}

// checkStart is ValidPullOracle and canInvoke: a step needs the round before it to have
// ended, and a proposal must build on that ending.
func (b *adob) checkStart(line ledger.Line, r *ledger.Record, before outcome) {
	l := b.l
	const why = "A proposal must build on the round just before it or, if that timed out, on one at least as recent as the timeouts name. " +
		"Anything older can leave out a commit."
	switch {
	case before.certified == 0 && before.expired == 0:
		l.Lack(RoundSkipped, []ledger.Line{line}, "%s, but no honest node saw round %d end, by its last certificate or by a quorum of timeouts. "+
			"Until it has, that round can still decide something that this one does not know of.", l.Did(line), b.time(r.Round)-1)
	case r.Kind == ledger.Timeout || r.Kind == ledger.Expire || r.Parent == 0 || b.follows(r.Parent, before):
	case before.expired == 0:
		l.Lack(StaleLeader, []ledger.Line{line, before.certified}, "%s on top of %s, but %s, and that never timed out. %s",
			b.did(line), l.Name(r.Parent), l.Did(before.certified), why)
	case l.Below(r.Parent, l.Record(before.expired).Parent):
		l.Lack(StaleLeader, []ledger.Line{line, before.expired}, "%s on top of %s, but when %s, the timeouts named %s. %s",
			b.did(line), l.Name(r.Parent), l.Did(before.expired), l.Name(l.Record(before.expired).Parent), why)
	}
}

// follows reports whether parent is the round before, and that ended in a certificate.
func (b *adob) follows(parent ledger.ID, before outcome) bool {
	return before.certified != 0 && parent == b.l.Record(before.certified).Round
}

func (b *adob) did(line ledger.Line) string {
	if r := b.l.Record(line); r.Kind == ledger.Promise {
		return string(b.l.Who(line)) + " backed a proposal for " + b.l.Name(r.Round)
	}
	return b.l.Did(line)
}

// checkBackers holds a method quorum to one proposal. That its members backed any is
// for the ledger.
func (b *adob) checkBackers(line ledger.Line, r *ledger.Record) {
	l := b.l
	for _, voter := range l.VoterIDs(line) {
		if p := b.parts.Find(voter, r.Round); p != nil && b.differ(p.promise, line) {
			l.Violate(BackedAnother, []ledger.Line{line, p.promise}, "%s with %s, and counted %s, which had backed %s. A vote counts for one proposal.",
				l.Did(line), b.proposal(line), l.Who(p.promise), b.proposal(p.promise))
		}
	}
}

// checkQuitters is canTimeout. Unlike the first attempt in Figure 6.20, it asks nothing of
// the node that holds the certificate, which need not be a voter, and lets the parent be
// above every voter's commit.
func (b *adob) checkQuitters(line ledger.Line, r *ledger.Record) {
	l := b.l
	for _, voter := range l.VoterIDs(line) {
		if p := b.parts.Find(voter, r.Round); p != nil && l.Below(r.Parent, l.Record(p.active).Round) {
			l.Violate(StaleTimeout, []ledger.Line{line, p.timeout, p.active}, "%s on top of %s. One of the voters had gone further: %s before it gave up. %s",
				l.Did(line), l.Name(r.Parent), l.Did(p.active), staleTimeout)
		}
	}
}
