package report

import (
	"cmp"
	"slices"

	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
)

func quorumForest(trees []qtree.Tree, blamed blame, near focus) forest {
	f := forest{Title: "QTree", Legend: []status{
		{string(qtree.Added), "circle", "proposed"},
		{string(qtree.Committed), "square", "a quorum voted for it"},
		{string(qtree.Ghost), "diamond", "passed over by a higher round"},
	}}
	f.plant(len(trees), func(i int) interest {
		rate := interest{blamed: blamed[trees[i].Name] != nil, size: len(trees[i].Nodes)}
		for j := range trees[i].Nodes {
			if !trees[i].Nodes[j].OnTrunk {
				rate.abandoned++
			}
		}
		return rate
	}, func(i, limit int) shownTree {
		return shownTree{Name: trees[i].Name, Nodes: quorumNodes(trees[i].Nodes, blamed[trees[i].Name], limit, near)}
	})
	return f
}

func findRound(nodes []qtree.Node, round history.Round) (int, bool) {
	return slices.BinarySearchFunc(nodes, round, func(n qtree.Node, r history.Round) int { return n.Round.Compare(r) })
}

func quorumNodes(nodes []qtree.Node, evidence map[history.Round][]*history.Event, limit int, near focus) []shownNode {
	g := newGraph(len(nodes), func(id int) (vertex, int) {
		n := &nodes[id]
		v := vertex{added: micros(n.AddedAt), committed: never, blamed: evidence[n.Round] != nil}
		if n.Status == qtree.Committed {
			v.committed = micros(n.CommittedAt)
			if n.Parent.IsZero() || v.committed < v.added {
				v.added = v.committed
			}
		}
		v.notable = n.Config != nil || n.Round.Len() > 1 && (n.Parent.Len() < 2 || n.Parent.Part(0) != n.Round.Part(0))
		if parent, found := findRound(nodes, n.Parent); found {
			return v, parent
		}
		return v, -1
	})
	ghosted := ghostTimes(nodes)
	return g.prune(limit, near, func(i int) shownNode {
		if i == 0 {
			return shownNode{Label: "root", Stages: []stage{{0, string(qtree.Committed)}}}
		}
		v, n := g[i], &nodes[g[i].id]
		shown := shownNode{Label: n.Round.String(), Value: phrase.Clip(n.Value, 40), Stages: []stage{{v.added, string(qtree.Added)}}}
		switch n.Status {
		case qtree.Committed:
			shown.Stages = append(shown.Stages, stage{v.committed, string(n.Status)})
		case qtree.Ghost:
			shown.Stages = append(shown.Stages, stage{max(ghosted[v.id], v.added), string(n.Status)})
		}
		shown.fact("value", n.Value)
		switch {
		case n.Parent.IsZero():
			shown.fact("parent", "unknown, since nobody reported adding this node; it is drawn under the root")
		case v.parent == 0 && !n.Parent.IsRoot():
			shown.fact("parent", n.Parent.String()+", which is missing or not below it; it is drawn under the root")
		case n.Parent.IsRoot():
			shown.fact("parent", "the root")
		default:
			shown.fact("parent", n.Parent.String())
		}
		shown.fact("added by", withVoters(n.Reporter, n.AddVoters))
		shown.fact("committed by", withVoters(n.Committer, n.Voters))
		if n.Config != nil {
			shown.fact("membership", phrase.Config(n.Config))
		}
		shown.cite(evidence[n.Round])
		return shown
	})
}

func withVoters(reporter history.Node, voters []history.Node) string {
	if len(voters) == 0 {
		return phrase.Node(reporter)
	}
	return phrase.Node(reporter) + ", with the voters " + phrase.Nodes(voters)
}

// ghostTimes returns when an edge first reached over each node's round, which is
// when a higher node first conflicted with it. The checker has said which nodes
// are ghosts; this only dates them for the slider.
func ghostTimes(nodes []qtree.Node) []instant {
	type edge struct {
		from, to int
		time     instant
	}
	var edges []edge
	for i := 1; i < len(nodes); i++ {
		if n := &nodes[i]; !n.Parent.IsZero() && n.Parent.Compare(nodes[i-1].Round) < 0 {
			from, found := findRound(nodes, n.Parent)
			if found {
				from++
			}
			edges = append(edges, edge{from, i, micros(n.AddedAt)})
		}
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(a.time, b.time) })
	// skip[i] is 0 until node i is dated, and then leads past other dated nodes.
	times, skip := make([]instant, len(nodes)), make([]int, len(nodes))
	for _, e := range edges {
		for i := e.from; i < e.to; {
			if skip[i] == 0 {
				times[i] = e.time
			}
			next := max(skip[i], i+1)
			skip[i], i = max(skip[i], e.to), next
		}
	}
	return times
}
