package ledger

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/quorum"
)

// The rules of QTree's Theorem 1.
const (
	// RoundReused is property 1: a round has one value, parent and Config.
	RoundReused checker.Rule = "round-reused"
	// CommitWithoutAdd is property 2: a round is added before it is committed.
	CommitWithoutAdd checker.Rule = "commit-without-add"
	// UnknownParent is half of property 3: a parent is added before its child.
	UnknownParent checker.Rule = "unknown-parent"
	// ParentNotLower is the other half: a parent has the lower round.
	ParentNotLower checker.Rule = "parent-not-lower"
	// ValueChanged is property 3a: in a single-decree tree only the root's
	// children choose a value.
	ValueChanged checker.Rule = "value-changed"
	// Fork is property 4: no add reaches over a committed round.
	Fork checker.Rule = "fork"
)

func (l *Ledger) add(line Line, r *Record) {
	id := r.Round
	n := l.Node(id)
	if n.Add != 0 {
		l.addAgain(line, n.Add)
		return
	}
	if n.Round.IsRoot() {
		l.common.Violate(ParentNotLower, []Line{line}, "%s proposed round 0, which is the root. Rounds start above 0.", l.Who(line))
		return
	}
	n.Add = line
	lower := l.Below(r.Parent, id)
	if lower {
		n.Parent = r.Parent
	} else {
		l.common.Violate(ParentNotLower, []Line{line}, "%s proposed %s on top of %s. A proposal can only build on a lower round.",
			l.Who(line), l.Name(id), l.Name(r.Parent))
	}
	l.raise(id)
	if skipped := l.Node(n.left).maxCommitted; n.Parent != 0 && l.Below(n.Parent, skipped) {
		l.fork(id, skipped)
	}
	if l.opts.Model == SingleDecree {
		l.checkValues(id, r.Parent == 0)
	}
	l.decide(id)
	if commit := n.Trunk; commit != 0 {
		// Only now are the value and the parent known.
		n.Trunk = 0
		l.extendTrunk(id, commit)
	}
	if lower {
		l.link(id)
	}
}

func (l *Ledger) addAgain(line, first Line) {
	r, f := l.Record(line), l.Record(first)
	var was, is string
	switch {
	case !l.SameValue(line, first):
		was, is = fmt.Sprintf("with the value %q", l.Value(first)), fmt.Sprintf("with %q", l.Value(line))
	case !quorum.Same(l.Config(line), l.Config(first)):
		was, is = "with one membership", "with another"
	case r.Parent == f.Parent:
		return
	case r.Parent == 0:
		l.restated = append(l.restated, restatement{first, line})
		return
	case f.Parent == 0:
		l.restated = append(l.restated, restatement{line, first})
		return
	default:
		was, is = "on top of "+l.Name(f.Parent), "on top of "+l.Name(r.Parent)
	}
	l.common.Violate(RoundReused, []Line{line, first},
		"%s proposed %s %s, and %s proposed it %s. A round has one proposal, or else its voters may each mean a different one.",
		l.Who(first), l.Name(r.Round), was, l.Who(line), is)
}

// restatement is two adds of one round, of which only one states the parent.
type restatement struct{ stated, omitted Line }

// checkRestated compares stated parents with what leaving them out came to mean.
func (l *Ledger) checkRestated() {
	for _, pair := range l.restated {
		stated, omitted := pair.stated, pair.omitted
		r := l.Record(stated)
		if meant := l.committedBelow(r.Round); meant != r.Parent {
			l.common.Lack(RoundReused, []Line{stated, omitted},
				"%s proposed %s on top of %s. %s proposed it without a parent, which means the highest committed round below it: %s.",
				l.Who(stated), l.Name(r.Round), l.Name(r.Parent), l.Who(omitted), l.Name(meant))
		}
	}
}

func (l *Ledger) commit(line Line, r *Record) {
	id := r.Round
	n := l.Node(id)
	if n.Round.IsRoot() {
		l.common.Violate(CommitWithoutAdd, []Line{line}, "%s committed round 0, which is the root and cannot be proposed.", l.Who(line))
		return
	}
	if n.Commit != 0 {
		return
	}
	n.Commit = line
	l.raise(id)
	if over := l.Node(n.right).minParent; over != 0 && l.Below(l.Node(over).Parent, id) {
		l.fork(over, id)
	}
	l.decide(id)
	l.extendTrunk(id, line)
}

func (l *Ledger) fork(over, skipped ID) {
	o, s := l.Node(over), l.Node(skipped)
	l.common.Harm(Fork, []Line{o.Add, s.Add, s.Commit},
		"%s committed %s, yet %s proposed the higher %s on top of %s, which leaves it out. "+
			"Whatever follows a committed round must build on it, or a decision can be undone.",
		l.Who(s.Commit), l.Name(skipped), l.Who(o.Add), l.Name(over), l.Name(o.Parent))
}

// checkValues applies property 3a to a round that has just been added.
func (l *Ledger) checkValues(id ID, parentLeftOut bool) {
	n := l.Node(id)
	l.checkInherited(id)
	for child := n.orphan; child != 0; child = l.Node(child).sibling {
		l.checkInherited(child)
	}
	if !parentLeftOut {
		return
	}
	tree := l.Tree(n.Tree)
	differs := tree.highest != 0 && !l.SameValue(n.Add, l.Node(tree.highest).Add)
	switch {
	case l.Below(tree.highest, id) && differs:
		tree.highest, tree.rival = id, tree.highest
	case l.Below(tree.highest, id):
		tree.highest = id
	case l.Below(tree.rival, id) && differs:
		tree.rival = id
	}
}

func (l *Ledger) checkInherited(id ID) {
	n := l.Node(id)
	if from := l.Node(n.Parent).Add; from != 0 && !l.SameValue(n.Add, from) {
		l.common.Violate(ValueChanged, []Line{n.Add, from},
			"%s proposed %q in %s on top of %s, whose value is %q. A proposal must keep its parent's value, which may have been decided.",
			l.Who(n.Add), l.Value(n.Add), l.Name(id), l.Name(n.Parent), l.Value(from))
	}
}

// decide notes a round that may now be both added and committed, and applies
// property 3a to the parents that were left out. Which round such a parent is
// may still change, but every round above a decided one must have its value.
func (l *Ledger) decide(id ID) {
	n := l.Node(id)
	tree := l.Tree(n.Tree)
	if n.Add != 0 && n.Commit != 0 && (tree.Decided == 0 || l.Below(id, tree.Decided)) {
		tree.Decided = id
	}
	if tree.Decided == 0 || tree.highest == 0 {
		return
	}
	decided := l.Node(tree.Decided)
	for _, above := range [...]ID{tree.rival, tree.highest} {
		if add := l.Node(above).Add; l.Below(tree.Decided, above) && !l.SameValue(add, decided.Add) {
			l.common.Violate(ValueChanged, []Line{add, decided.Add, decided.Commit},
				"%s committed %q in %s, yet %s proposed %q in the higher %s. Once a value is decided, every higher round must propose it again.",
				l.Who(decided.Commit), l.Value(decided.Add), l.Name(tree.Decided), l.Who(add), l.Value(add), l.Name(above))
		}
	}
}
