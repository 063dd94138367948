package ledger

import (
	"cmp"
	"slices"

	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/history"
)

// A log of single-decree trees changes its membership by deciding a stop: a slot
// whose Config holds for the slots after it. An actor moves to that membership when
// it applies the stop, or restores a later state, and says so in that line.

// isStop reports whether an add or an apply is that of a stop.
func (l *Ledger) isStop(line Line) bool {
	return l.opts.Model == SingleDecree && l.slotOf(line) > 0 && l.Value(line) == history.ConfigValue
}

func (l *Ledger) slotOf(line Line) uint64 { return l.TreeOf(l.Record(line).Round).Slot }

func (l *Ledger) move(line Line, r *Record) {
	if l.opts.Model != SingleDecree {
		return
	}
	switch a := &l.actors[r.Actor]; {
	case r.detail != 0 && l.Config(line) != nil && l.slotOf(line) > 0:
		a.moves, a.era = append(a.moves, line), line
	case r.Kind == Restore && a.era != 0 && l.slotOf(line) < l.slotOf(a.era):
		// A restart has lost the stop. Had an earlier one held, the line would say so.
		a.era = 0
	}
}

// movedBefore returns the move by which a line's actor goes in a slot, or 0.
func (l *Ledger) movedBefore(line Line, tree *Tree) Line {
	for _, move := range slices.Backward(l.actors[l.Record(line).Actor].moves) {
		if move < line && l.slotOf(move) < tree.Slot {
			return move
		}
	}
	return 0
}

// decidedStops returns the adds of the stops that were decided, by slot.
func (l *Ledger) decidedStops() []Line {
	var stops []Line
	for t := Unnamed; t <= l.trees.Last(); t++ {
		if add := l.Node(l.Tree(t).Decided).Add; add != 0 && l.Config(add) != nil && l.isStop(add) {
			stops = append(stops, add)
		}
	}
	slices.SortFunc(stops, func(a, b Line) int { return cmp.Compare(l.slotOf(a), l.slotOf(b)) })
	return stops
}

// dueIn returns the line with a slot's membership: the last stop before it, or else
// the unnamed tree's config.
func (l *Ledger) dueIn(slot uint64, stops []Line) Line {
	if i, _ := slices.BinarySearchFunc(stops, slot, func(s Line, n uint64) int { return cmp.Compare(l.slotOf(s), n) }); i > 0 {
		return stops[i-1]
	}
	return l.Tree(Unnamed).config
}

// checkMoves holds every move, and every slot whose quorums were counted, to the
// last stop that was decided before it.
func (l *Ledger) checkMoves(stops []Line) {
	if len(stops) == 0 && !slices.ContainsFunc(l.actors, func(a actor) bool { return a.moves != nil }) {
		return
	}
	check := func(used Line, slot uint64) {
		if due := l.dueIn(slot, stops); due != 0 && !quorum.Same(l.Config(due), l.Config(used)) {
			l.common.Lack(ConfigsDiffer, []Line{used, due}, "In slot %d a quorum is %s for %s, but the slots before it decided on %s.",
				slot, quorum.Describe(l.Config(used)), l.Who(used), quorum.Describe(l.Config(due)))
		}
	}
	for _, a := range l.actors {
		for _, move := range a.moves {
			check(move, l.slotOf(move)+1)
		}
	}
	for t := Unnamed; t <= l.trees.Last(); t++ {
		if tree := l.Tree(t); tree.Slot > 0 && tree.borrowed != 0 {
			check(tree.borrowed, tree.Slot)
		}
	}
}
