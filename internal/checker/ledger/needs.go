package ledger

import (
	"cmp"

	"github.com/adochaos/adochaos/internal/checker"
)

// ApplyOffTrunk is the rule that only the trunk is applied or restored, and
// only after the commit that made it the trunk.
const ApplyOffTrunk checker.Rule = "apply-off-trunk"

// need is a step that must come before some line.
type need struct {
	// kind is Add, Commit (of id or a descendant), Vote, Promise, Timeout, Appoint or Activate.
	kind Kind
	id   ID
	// voter gives the vote, promise or timeout, and candidate is whom it must back.
	voter, candidate Actor
}

// anyone stands for the candidate where any will do.
const anyone Actor = -1

// steps holds, for each need, a line that meets it. No line takes a step back.
type steps struct {
	l        *Ledger
	rounds   []roundSteps
	votes    PerActor[Line]
	promises PerActor[promised]
	timeouts PerActor[Line]
	// rivals holds the promises to a second candidate in one epoch.
	rivals map[promiseKey]Line
	// mandates holds the masters' steps, under the needs that they meet.
	mandates map[need]Line
}

type roundSteps struct{ added, settled Line }

// promised holds a voter's first promise in an epoch that names no candidate, and
// its first that names one.
type promised struct{ open, named Line }

type promiseKey struct {
	voter, candidate Actor
	epoch            ID
}

func (l *Ledger) newSteps() *steps {
	return &steps{l: l, rounds: make([]roundSteps, l.Last()+1), rivals: map[promiseKey]Line{}, mandates: map[need]Line{}}
}

// take notes a line's step, and calls wake for the rounds that it advances.
func (s *steps) take(line Line, r *Record, wake func(ID)) {
	l := s.l
	switch r.Kind {
	case Add:
		if at := &s.rounds[r.Round]; at.added == 0 {
			at.added = line
			wake(r.Round)
		}
	case Commit:
		for id := r.Round; s.rounds[id].settled == 0; id = l.up(id) {
			s.rounds[id].settled = line
			wake(id)
		}
	case Vote:
		if highest := s.votes.At(r.Actor, l.Node(r.Round).Epoch); l.Below(l.Record(*highest).Round, r.Round) {
			*highest = line
		}
	case Appoint:
		s.mandate(line, need{kind: Appoint, id: r.Round, candidate: anyone})
		s.mandate(line, need{kind: Appoint, id: r.Round, candidate: r.For})
		wake(r.Round)
	case Activate:
		s.mandate(line, need{kind: Activate, id: l.Node(r.Round).Epoch})
		wake(l.Node(r.Round).Epoch)
	case Timeout:
		first := s.timeouts.At(r.Actor, r.Round)
		*first = cmp.Or(*first, line)
	case Promise:
		switch p := s.promises.At(r.Actor, r.Round); {
		case r.For == 0:
			p.open = cmp.Or(p.open, line)
		case p.named == 0:
			p.named = line
		case l.Record(p.named).For != r.For:
			key := promiseKey{r.Actor, r.For, r.Round}
			s.rivals[key] = cmp.Or(s.rivals[key], line)
		}
	}
}

func (s *steps) mandate(line Line, n need) { s.mandates[n] = cmp.Or(s.mandates[n], line) }

// source returns a line that meets n, or 0.
func (s *steps) source(n need) Line {
	l := s.l
	switch n.kind {
	case Add:
		return s.rounds[n.id].added
	case Commit:
		return s.rounds[n.id].settled
	case Appoint, Activate:
		return s.mandates[n]
	case Vote:
		// A higher round of the epoch descends from a committed one, or is a Fork.
		if highest := s.votes.Find(n.voter, l.Node(n.id).Epoch); highest != nil && !l.Below(l.Record(*highest).Round, n.id) {
			return *highest
		}
		return 0
	case Timeout:
		return *s.timeouts.At(n.voter, n.id)
	}
	if own := s.promise(n, n.id); own != 0 || l.Tree(Unnamed).top != 0 {
		return own
	}
	// The unnamed tree has no rounds of its own, so a promise in it holds for every tree.
	return s.promise(n, *l.locate(Unnamed, &l.Node(n.id).Round))
}

func (s *steps) promise(n need, epoch ID) Line {
	switch p := s.promises.Find(n.voter, epoch); {
	case p == nil:
		return 0
	case p.open != 0:
		return p.open
	case n.candidate == anyone || n.candidate == s.l.Record(p.named).For:
		return p.named
	}
	return s.rivals[promiseKey{n.voter, n.candidate, epoch}]
}

// needs appends what must come before a line, given the steps taken so far.
func (s *steps) needs(list []need, line Line, r *Record) []need {
	l := s.l
	n := l.Node(r.Round)
	if l.mastered {
		list = l.needMaster(list, r)
	}
	switch r.Kind {
	case Add:
		if s.rounds[r.Round].added == 0 && l.Below(r.Parent, r.Round) {
			list = l.needAdd(list, r.Parent)
		}
		return l.needVoters(list, line, need{kind: Promise, id: n.Epoch, candidate: anyone})
	case Elect:
		list = l.needAdd(list, r.Parent)
		return l.needVoters(list, line, need{kind: Promise, id: r.Round, candidate: r.Actor})
	case Commit, Activate:
		return l.needVoters(l.needAdd(list, r.Round), line, need{kind: Vote, id: r.Round})
	case Expire:
		return l.needVoters(list, line, need{kind: Timeout, id: r.Round})
	case Apply, Restore:
		if l.opts.Model == SMR && !n.Round.IsRoot() {
			return append(list, need{kind: Commit, id: r.Round})
		}
		if tree := l.Tree(n.Tree); l.opts.Model == SingleDecree && (r.Kind == Apply || tree.Slot > 0 || !n.Round.IsRoot()) {
			return append(list, need{kind: Commit, id: tree.Root})
		}
	}
	return list
}

func (l *Ledger) needAdd(list []need, id ID) []need {
	if id == 0 || l.Node(id).Round.IsRoot() {
		return list
	}
	return append(list, need{kind: Add, id: id})
}

// needVoters appends n for each honest voter, if the trace has such lines at all.
func (l *Ledger) needVoters(list []need, line Line, n need) []need {
	if l.counts[n.kind] == 0 {
		return list
	}
	for _, n.voter = range l.VoterIDs(line) {
		if !l.actors[n.voter].byzantine {
			list = append(list, n)
		}
	}
	return list
}
