package qtree

import (
	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ledger"
)

// The rules that tie state machines to the trunk, besides ledger.ApplyOffTrunk.
const (
	ApplyOutOfOrder checker.Rule = "apply-out-of-order"
	ApplyWrongValue checker.Rule = "apply-wrong-value"
)

// replicas follows what each node's state machine has executed.
type replicas struct {
	l *ledger.Audit
	// positions is by the root of an SMR tree, or of the unnamed tree for slots.
	positions ledger.PerActor[position]
	// taken holds, for each round of an SMR tree, the child that the trunk goes
	// on with, according to the first commit, apply or restore to pass there.
	taken ledger.Slab[ledger.ID, turn]
	// applied holds the first apply of each single-decree tree.
	applied ledger.Slab[ledger.TreeID, ledger.Line]

	// valued says that some apply has a value. Until then, bare holds the first apply
	// that differs from a line only in having none, and that line.
	valued bool
	bare   []ledger.Line
	// The methods checkStep and checkPath, bound once.
	step, path ledger.Task
}

// position is a state machine's last restore, and its last restore or apply.
type position struct{ restored, last ledger.Line }

type turn struct {
	child ledger.ID
	by    ledger.Line
}

func newReplicas(l *ledger.Audit) *replicas {
	s := &replicas{l: l}
	s.step, s.path = s.checkStep, s.checkPath
	return s
}

// followBranch takes a line of an SMR tree.
func (s *replicas) followBranch(line ledger.Line, r *ledger.Record) {
	l := s.l
	switch r.Kind {
	case ledger.Commit:
		l.WhenLinked(r.Round, s.path, line, 0)
	case ledger.Restore:
		*s.positions.At(r.Actor, l.TreeOf(r.Round).Root) = position{line, line}
		l.WhenLinked(r.Round, s.path, line, 0)
	case ledger.Apply:
		at := s.positions.At(r.Actor, l.TreeOf(r.Round).Root)
		previous := at.last
		if !l.Below(l.Record(at.last).Round, r.Round) && l.Below(l.Record(at.restored).Round, r.Round) {
			// The state machine has passed this round since its restore: a repeat.
			previous = line
		} else {
			at.last = line
		}
		l.WhenLinked(r.Round, s.step, line, previous)
	}
}

// checkStep judges an apply, given the line that left the state machine where
// it was: 0 at the start, and the apply itself for a repeat.
func (s *replicas) checkStep(line, previous ledger.Line) {
	l := s.l
	id := l.Record(line).Round
	n := l.Node(id)
	if n.Add == 0 {
		// Only the root is linked without an add, and it holds no command.
		return
	}
	from := l.Tree(n.Tree).Root
	if previous != 0 {
		from = l.Record(previous).Round
	}
	if previous != line && from != n.Parent {
		l.Violate(ApplyOutOfOrder, []ledger.Line{line, previous, n.Add},
			"%s when its state was that of %s, but the round builds on %s. A replica must apply the trunk in order, without gaps.",
			l.Did(line), l.Name(from), l.Name(n.Parent))
	}
	s.checkValue(line, n.Add)
	s.checkPath(line, 0)
}

// checkPath notes that the trunk must pass through a line's round. Of two such
// rounds on different branches one is wrong, whatever is committed later.
func (s *replicas) checkPath(line, _ ledger.Line) {
	l := s.l
	for id := l.Record(line).Round; l.Node(id).Parent != 0; id = l.Node(id).Parent {
		t := s.taken.At(l.Node(id).Parent)
		if t.child == 0 {
			*t = turn{id, line}
			continue
		}
		// Two branches that are both committed are a ledger.Fork.
		if t.child != id && (l.Node(id).Trunk == 0 || l.Node(t.child).Trunk == 0) {
			low, high := t.by, line
			if l.Below(l.Record(high).Round, l.Record(low).Round) {
				low, high = high, low
			}
			l.Violate(ledger.ApplyOffTrunk, []ledger.Line{high, low},
				"%s and %s, but the two lie on branches that part after %s. Replicas may apply only the one line of committed rounds.",
				l.Did(low), l.Did(high), l.Name(l.Node(id).Parent))
		}
		return
	}
}

// seeValue notes that applies have values, so that one without has applied nothing.
func (s *replicas) seeValue() {
	if s.valued = true; s.bare != nil {
		s.checkValue(s.bare[0], s.bare[1])
		s.bare = nil
	}
}

func (s *replicas) checkValue(apply, other ledger.Line) {
	switch l := s.l; {
	case l.SameValue(apply, other):
	case s.valued:
		l.Violate(ApplyWrongValue, []ledger.Line{apply, other}, "%s with the value %q, but %s with the value %q.",
			l.Did(apply), l.Value(apply), l.Did(other), l.Value(other))
	case s.bare == nil:
		s.bare = []ledger.Line{apply, other}
	}
}

// followSlots takes a line of a single-decree tree.
func (s *replicas) followSlots(line ledger.Line, r *ledger.Record) {
	l := s.l
	tree, first := l.TreeOf(r.Round), s.applied.At(l.Node(r.Round).Tree)
	switch r.Kind {
	case ledger.Restore:
		if tree.Slot > 0 || tree.Name == "" || tree.Name == "0" {
			*s.positions.At(r.Actor, l.Tree(ledger.Unnamed).Root) = position{line, line}
		}
	case ledger.Apply:
		if *first == 0 {
			*first = line
		}
		s.checkSlot(line, r, tree.Slot)
		if tree.Decided == 0 {
			s.checkValue(line, *first)
		} else {
			s.checkValue(line, l.Node(tree.Decided).Add)
		}
	case ledger.Add, ledger.Commit:
		if *first != 0 && tree.Decided == r.Round {
			s.checkValue(*first, l.Node(tree.Decided).Add)
		}
	}
}

func (s *replicas) checkSlot(line ledger.Line, r *ledger.Record, slot uint64) {
	if slot == 0 {
		return
	}
	l := s.l
	at := s.positions.At(r.Actor, l.Tree(ledger.Unnamed).Root)
	last := l.TreeOf(l.Record(at.last).Round).Slot
	if slot <= last && slot > l.TreeOf(l.Record(at.restored).Round).Slot {
		return // a repeat
	}
	if slot != last+1 {
		l.Violate(ApplyOutOfOrder, []ledger.Line{line, at.last},
			"%s applied slot %d when slot %d was next. A replica must apply the slots in order, without gaps.", l.Who(line), slot, last+1)
	}
	at.last = line
}
