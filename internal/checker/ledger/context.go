package ledger

import (
	"fmt"
	"slices"
)

// enrich adds to a finding the nearby lines that suggest how it came about. That
// takes passes over the trace, so it is done only for findings that are reported.
func (l *Ledger) enrich(f finding) finding {
	f.lines = slices.Clone(f.lines)
	at := f.lines[0]
	r := l.Record(at)
	if commit := l.Node(r.Round).Trunk; f.rule == Fork && commit != 0 {
		f.cite(commit, "Both branches were committed: %s on the second.", l.Did(commit))
	}
	switch f.missing.kind {
	case Vote:
		l.citeNearestVote(&f)
	case Promise:
		l.citeNearestPromise(&f)
	}
	if r.Kind == Commit && (f.rule == VoteNotGiven || f.rule == NotAQuorum) {
		elect := l.lastLine(r.Actor, Elect, at, func(e *Record) bool { return l.sameTree(e.Round, r.Round) })
		if epoch := l.Record(elect).Round; l.Below(r.Round, epoch) {
			f.cite(elect, "By then %s had won the later %s. Copies of an old entry that a later leader has spread "+
				"are not votes for it: the entry can still be overwritten.", l.Who(at), l.EpochName(epoch))
		}
	}
	l.citeRestart(&f)
	return f
}

func (f *finding) cite(line Line, format string, args ...any) {
	f.lines = append(f.lines, line)
	f.text += " " + fmt.Sprintf(format, args...)
}

func (l *Ledger) sameTree(a, b ID) bool { return l.Node(a).Tree == l.Node(b).Tree }

// lastLine returns an actor's last line of a kind before end that keep accepts, or 0.
func (l *Ledger) lastLine(who Actor, kind Kind, end Line, keep func(*Record) bool) Line {
	for line := end - 1; line > 0; line-- {
		if r := l.Record(line); r.Actor == who && r.Kind == kind && keep(r) {
			return line
		}
	}
	return 0
}

func (l *Ledger) citeNearestVote(f *finding) {
	n := f.missing
	vote := l.lastLine(n.voter, Vote, l.Lines()+1, func(r *Record) bool { return l.sameTree(r.Round, n.id) && l.Below(r.Round, n.id) })
	if vote != 0 {
		f.cite(vote, "%s's last vote for a lower round was for %s.", l.Who(vote), l.Name(l.Record(vote).Round))
	}
}

func (l *Ledger) citeNearestPromise(f *finding) {
	n := f.missing
	promise := l.lastLine(n.voter, Promise, l.Lines()+1, func(r *Record) bool {
		return r.Round == n.id || r.For == l.Record(f.lines[0]).Actor && l.Below(r.Round, n.id)
	})
	if promise != 0 {
		f.cite(promise, "What it did report is that %s. A promise counts for one candidate in one epoch.", l.Did(promise))
	}
}

// citeRestart notes a restore between two things that one voter said.
func (l *Ledger) citeRestart(f *finding) {
	said := slices.DeleteFunc(slices.Sorted(slices.Values(f.lines)), func(line Line) bool {
		kind := l.Record(line).Kind
		return kind != Vote && kind != Promise
	})
	if len(said) != 2 || l.Record(said[0]).Actor != l.Record(said[1]).Actor {
		return
	}
	if restore := l.lastLine(l.Record(said[0]).Actor, Restore, said[1], func(*Record) bool { return true }); restore > said[0] {
		f.cite(restore, "After %s, it restarted or took in a snapshot, and so may have forgotten that.", l.Did(said[0]))
	}
}
