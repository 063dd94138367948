package ledger

import (
	"cmp"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/quorum"
)

// ConfigsDiffer is the rule that all actors start a tree from one membership.
const ConfigsDiffer checker.Rule = "configs-differ"

func (l *Ledger) configure(line Line, r *Record) {
	tree := l.TreeOf(r.Round)
	l.mastered = l.mastered || len(l.Config(line).Masters) > 0
	if first := l.configs.At(r.Actor, tree.Root); *first == 0 {
		*first = line
	}
	if tree.config == 0 {
		tree.config = line
		l.runWithConfig(tree.unconfigured, line)
		tree.unconfigured = 0
	}
	l.compareConfigs(tree.config, line)
	l.compareConfigs(tree.borrowed, line)
}

func (l *Ledger) compareConfigs(first, line Line) {
	if first != 0 && line != 0 && first != line && !quorum.Same(l.Config(first), l.Config(line)) {
		l.common.Violate(ConfigsDiffer, []Line{line, first},
			"%s and %s start from different memberships: a quorum is %s for the one and %s for the other.",
			l.Who(first), l.Who(line), quorum.Describe(l.Config(first)), quorum.Describe(l.Config(line)))
	}
}

func (l *Ledger) runWithConfig(list jobID, config Line) {
	for ; list != 0; list = l.jobs.At(list).next {
		j := l.jobs.At(list)
		j.task(j.line, config)
	}
}

// WithConfig calls task(line, config) once it is known which line holds the
// Config in force at id. Without a Config in the trace it never does.
func (l *Ledger) WithConfig(id ID, task Task, line Line) {
	l.schedule(l.Node(id), job{task: task, line: line, wantsConfig: true})
}

// ConfigAt returns the line with the Config in force at id, or 0.
func (l *Ledger) ConfigAt(id ID) Line {
	n := l.Node(id)
	if !n.Linked {
		return 0
	}
	return cmp.Or(n.regime, l.Tree(n.Tree).config, l.Tree(Unnamed).config)
}

// configFor is ConfigAt as one line sees it, but 0 while that may still change.
// An actor that acts in a tree after reporting only the unnamed tree's Config
// goes by that one, whatever the others report.
func (l *Ledger) configFor(line Line, n *Node) Line {
	tree := l.Tree(n.Tree)
	if n.regime != 0 || n.Tree == Unnamed {
		return cmp.Or(n.regime, tree.config)
	}
	shared := cmp.Or(l.movedBefore(line, tree), l.configBefore(line, l.Tree(Unnamed)))
	if shared == 0 || l.configBefore(line, tree) != 0 {
		return tree.config
	}
	l.compareConfigs(tree.borrowed, shared)
	tree.borrowed = shared
	l.compareConfigs(shared, tree.config)
	return shared
}

// configBefore returns the tree's config that a line's actor reported before it.
func (l *Ledger) configBefore(line Line, tree *Tree) Line {
	if config := l.configs.Find(l.Record(line).Actor, tree.Root); config != nil && *config < line {
		return *config
	}
	return 0
}

// inheritConfigs ends the wait of the trees that never got their own Config.
func (l *Ledger) inheritConfigs(stops []Line) {
	shared := l.Tree(Unnamed).config
	for t := Unnamed; t <= l.trees.Last(); t++ {
		switch waiting := l.Tree(t).unconfigured; {
		case waiting == 0:
		case shared == 0:
			l.common.Warn("No config was reported, so the size of quorums was not checked.")
			return
		case l.complete:
			l.runWithConfig(waiting, l.dueIn(l.Tree(t).Slot, stops))
		}
	}
}
