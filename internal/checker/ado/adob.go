package ado

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/history"
)

// The rules that ADoB adds. It shares the others with ADORE.
const (
	// QuorumsApart is SOVERLAP where nobody lies: two super quorums must meet.
	QuorumsApart checker.Rule = "quorums-apart"
	// StaleTimeout is canTimeout: a timeout is at least as recent as its voters' commits.
	StaleTimeout checker.Rule = "stale-timeout"
	// RoundSkipped says that a round began before the one before it had ended.
	RoundSkipped checker.Rule = "round-skipped"
	// BackedAnother says that an add counts a voter that backed another proposal.
	BackedAnother checker.Rule = "backed-another"
)

// adob judges a trace by ADoB, the model of chapter 6, in which leaders take turns and
// any step may be a liar's. So it never asks who took a step, but what the honest voters
// did, and any honest node may report a certificate that it has seen.
//
// This file has the rules on one voter's time, which its own lines decide.
// endings.go has those that tie a round to the one before.
type adob struct {
	l         *ledger.Audit
	config    *history.Config
	byzantine []history.Node
	// clocks is by the root of a tree, and parts by round.
	clocks ledger.PerActor[clock]
	parts  ledger.PerActor[part]
	// misfit is the first line that the model has no step for.
	misfit ledger.Line
}

// clock is a voter's entry in the model's times, with the line that set it.
type clock struct {
	// now is the lowest round in which it may still vote.
	now  uint64
	line ledger.Line
	// active is its highest vote to commit, which makes its activeC.
	active ledger.Line
}

// part is the first line of each kind that a voter reported for one round.
type part struct {
	promise, vote, timeout ledger.Line
	// active is the clock's, as it was at the timeout.
	active ledger.Line
}

func (b *adob) time(id ledger.ID) uint64 { return b.l.Node(id).Round.Part(0) }

func (b *adob) judge(line ledger.Line, r *ledger.Record) {
	l := b.l
	switch {
	case r.Kind == ledger.Configure:
		if !quorum.MayFollow(l.Config(line), l.Config(line)) {
			l.Violate(QuorumsApart, []ledger.Line{line}, "%s, in which a quorum is %s. Two such quorums need not meet, so each can decide without the other.",
				l.Did(line), quorum.Describe(l.Config(line)))
		}
	case r.Kind == ledger.Apply || r.Kind == ledger.Restore:
	case !b.fits(line, r):
		if b.misfit == 0 {
			b.misfit = line
		}
	case r.Kind == ledger.Elect:
		b.checkLeader(line, r.Actor)
	case r.Kind == ledger.Promise:
		b.promise(line, r)
	case r.Kind == ledger.Vote:
		b.vote(line, r)
	case r.Kind == ledger.Timeout:
		b.timeout(line, r)
	}
}

func (b *adob) fits(line ledger.Line, r *ledger.Record) bool {
	round := b.l.Node(r.Round).Round
	return round.Len() == 1 && !round.IsRoot() && b.l.Node(r.Parent).Round.Len() <= 1 && b.l.Config(line) == nil
}

func (b *adob) clock(r *ledger.Record) *clock { return b.clocks.At(r.Actor, b.l.TreeOf(r.Round).Root) }

func (b *adob) checkLeader(line ledger.Line, who ledger.Actor) {
	l := b.l
	if leader := quorum.LeaderAt(b.config, l.Node(l.Record(line).Round).Round); leader != l.ActorName(who) {
		l.Violate(NotLeader, []ledger.Line{line}, "%s, but that round is the turn of %s. Only a round's one leader may propose in it.", l.Did(line), leader)
	}
}

// advance requires times[s] ≤ at for a step that is taken in the round at, and then
// sets the time to next.
func (b *adob) advance(line ledger.Line, c *clock, at, next uint64) {
	if l := b.l; at < c.now {
		l.Violate(BrokenPromise, []ledger.Line{line, c.line},
			"%s, and after that %s. A node that has given up on a round, or moved past it, must take no further part in it, "+
				"because the next leader relies on what the node held when it left.", l.Did(c.line), l.Did(line))
	} else if next > c.now {
		c.now, c.line = next, line
	}
}

// promise is a voter's part in an invoke.
func (b *adob) promise(line ledger.Line, r *ledger.Record) {
	l, p := b.l, b.parts.At(r.Actor, r.Round)
	if r.For != 0 {
		b.checkLeader(line, r.For)
	}
	if p.promise == 0 {
		p.promise = line
		b.advance(line, b.clock(r), b.time(r.Round), b.time(r.Round))
	} else if b.differ(p.promise, line) {
		l.Violate(DoublePromise, []ledger.Line{line, p.promise},
			"In %s, %s backed %s, and then %s. A node may back only one proposal in a round, or two can be certified.",
			l.Name(r.Round), l.Who(line), b.proposal(p.promise), b.proposal(line))
	}
}

// differ reports whether two lines name different proposals. A promise may name none.
func (b *adob) differ(x, y ledger.Line) bool {
	first, second := b.l.Record(x).Parent, b.l.Record(y).Parent
	return first != 0 && second != 0 && (first != second || !b.l.SameValue(x, y))
}

func (b *adob) proposal(line ledger.Line) string {
	return fmt.Sprintf("%q on top of %s", b.l.Value(line), b.l.Name(b.l.Record(line).Parent))
}

// vote is a voter's part in a push. It leaves the time as it is, where the model's atomic
// push moves it on: a voter that never hears the outcome must still be able to time out.
func (b *adob) vote(line ledger.Line, r *ledger.Record) {
	p, c, at := b.parts.At(r.Actor, r.Round), b.clock(r), b.time(r.Round)
	if p.vote != 0 {
		return
	}
	if p.vote = line; b.config.Pipelined {
		at++
	}
	if b.advance(line, c, at, at); b.l.Below(b.l.Record(c.active).Round, r.Round) {
		c.active = line
	}
}

func (b *adob) timeout(line ledger.Line, r *ledger.Record) {
	l, p, c := b.l, b.parts.At(r.Actor, r.Round), b.clock(r)
	if p.timeout == 0 {
		p.timeout, p.active = line, c.active
		b.advance(line, c, b.time(r.Round), b.time(r.Round)+1)
	}
	if l.Below(r.Parent, l.Record(p.active).Round) {
		l.Violate(StaleTimeout, []ledger.Line{line, p.active}, "%s, and after that %s and named only %s. %s",
			l.Did(p.active), l.Did(line), l.Name(r.Parent), staleTimeout)
	}
}

const staleTimeout = "A timeout must name a round at least as recent as any that its voters helped to commit, or the next leader can leave that out."

// result is Checker.Result.
func (b *adob) result(complete bool) checker.Result {
	l := b.l
	var steps counts
	r := l.Conclude(complete, func() {
		steps = b.checkEndings()
		b.checkAssumptions()
	})
	if r.Verdict == checker.Valid && b.misfit != 0 {
		r.Verdict, r.Rule = checker.Unknown, checker.BadEvent
		r.Explanation = l.Did(b.misfit) + ", which cannot be judged: where leaders take turns, a round is one integer above 0, and the membership never changes."
	}
	r.Summary = fmt.Sprintf("steps: %d to elect, %d to propose, %d to commit, %d to time out", steps.pulls, steps.invokes, steps.pushes, steps.timeouts)
	return r
}

// checkAssumptions notes when the run has more liars than the model's proof allows. That
// is the tester's choice, and no fault of the system.
func (b *adob) checkAssumptions() {
	switch liars := quorum.Weight(b.config, b.byzantine); {
	case liars == 0:
	case b.config.Method == history.LeaderAlone:
		b.l.Warn("A leader alone is a method quorum, and some nodes are Byzantine, so legal steps may still fork (MOVERLAP does not hold).")
	case liars >= quorum.Overlap(b.config):
		b.l.Warn("Two super quorums may share only Byzantine nodes, so legal steps may still fork (SOVERLAP does not hold).")
	}
}
