package ledger

import (
	"cmp"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/quorum"
)

// The rules that tie claimed quorums to memberships, votes and promises.
const (
	ConfigsDiffer   checker.Rule = "configs-differ"
	NotAQuorum      checker.Rule = "not-a-quorum"
	VoteNotGiven    checker.Rule = "vote-not-given"
	PromiseNotGiven checker.Rule = "promise-not-given"
)

func (l *Ledger) configure(line Line, r *Record) {
	tree := l.TreeOf(r.Round)
	if tree.Name == "" {
		l.actors[r.Actor].configured = true
	}
	if tree.config == 0 {
		tree.config = line
		l.runWithConfig(tree.unconfigured, line)
		tree.unconfigured = 0
	} else if first := tree.config; !quorum.Same(l.Config(first), l.Config(line)) {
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

// configAt is ConfigAt for a line of who, but 0 while that may still change. A
// tree without a Config takes the unnamed tree's. An actor that has reported
// that one would have reported the tree's own before acting in it.
func (l *Ledger) configAt(n *Node, who Actor) Line {
	if own := cmp.Or(n.regime, l.Tree(n.Tree).config); own != 0 || !l.actors[who].configured {
		return own
	}
	return l.Tree(Unnamed).config
}

// inheritConfigs ends the wait of the trees that never got their own Config.
func (l *Ledger) inheritConfigs() {
	shared := l.Tree(Unnamed).config
	for t := Unnamed; t <= l.trees.Last(); t++ {
		switch waiting := l.Tree(t).unconfigured; {
		case waiting == 0:
		case shared == 0:
			l.common.Warn("No config was reported, so the size of quorums was not checked.")
			return
		case l.complete:
			l.runWithConfig(waiting, shared)
		}
	}
}

// claim has the Voters of an add, commit or elect counted.
func (l *Ledger) claim(line Line, r *Record) {
	if r.detail == 0 {
		return
	}
	root := l.TreeOf(r.Round).Root
	if r.Kind == Add && l.Config(line) != nil {
		// A repeat would break the rising order that quorumOfLaterConfig relies on.
		own := l.reconfigs.At(r.Actor, root)
		if len(*own) == 0 || l.Below(l.Record((*own)[len(*own)-1]).Round, r.Round) {
			*own = append(*own, line)
		}
	}
	if l.Voters(line) == nil {
		return
	}
	l.claims[r.Kind]++
	under := r.Round
	if r.Kind != Commit {
		under = cmp.Or(r.Parent, root)
	}
	l.WithConfig(under, l.judgeQuorum, line)
}

func (l *Ledger) checkQuorum(line, config Line) {
	voters := l.Voters(line)
	if quorum.Is(l.Config(config), voters) || l.Record(line).Kind == Commit && l.quorumOfLaterConfig(line) {
		return
	}
	l.common.Violate(NotAQuorum, []Line{line, config}, "%s with the backing of %s, but a quorum there is %s.",
		l.Did(line), quorum.Set(voters), quorum.Describe(l.Config(config)))
}

// quorumOfLaterConfig reports whether a commit's Voters are a quorum of a
// membership that its actor had already proposed, higher in the same epoch: a
// leader counts under its latest one. Such a proposal descends from the
// committed round, or else it is a Fork.
func (l *Ledger) quorumOfLaterConfig(commit Line) bool {
	r := l.Record(commit)
	own := l.reconfigs.Find(r.Actor, l.TreeOf(r.Round).Root)
	if own == nil {
		return false
	}
	before, _ := slices.BinarySearch(*own, commit)
	for _, add := range slices.Backward((*own)[:before]) {
		later := l.Record(add).Round
		if !l.Below(r.Round, later) {
			break
		}
		if l.Node(later).Epoch == l.Node(r.Round).Epoch && quorum.Is(l.Config(add), l.Voters(commit)) {
			return true
		}
	}
	return false
}
