package report

import (
	"math"
	"slices"
)

// never is the time of what did not happen. A script can hold it exactly.
const never instant = 1 << 52

const (
	// maxLandmarks is how many nodes of a tree stay unfolded.
	maxLandmarks = 150
	// generations is how far around a blamed node the tree stays unfolded.
	generations = 2
)

// graph is a tree of any kind, whole. The root comes first, and every parent
// before its children.
type graph []vertex

type vertex struct {
	parent int
	// id is the node's place in whatever the graph was made from.
	id               int
	added, committed instant
	// blamed nodes break a rule. Notable ones, such as a leader's first, are worth
	// seeing although the tree does not fork there.
	blamed, notable bool
}

// forest is the trees of one kind that a page shows.
type forest struct {
	Title  string      `json:"title"`
	Total  int         `json:"total"`
	Legend []status    `json:"legend"`
	Trees  []shownTree `json:"trees"`
}

// status is a state that a node can be in, and the name of its shape in the script.
type status struct {
	Name    string `json:"name"`
	Shape   string `json:"shape"`
	Meaning string `json:"meaning"`
}

type shownTree struct {
	Name  string      `json:"name"`
	Size  int         `json:"size"`
	Nodes []shownNode `json:"nodes"`
}

type shownNode struct {
	Parent int `json:"parent"`
	// Skipped counts the nodes between this one and Parent that the page lacks.
	Skipped int    `json:"skipped,omitempty"`
	Label   string `json:"label"`
	Value   string `json:"value,omitempty"`
	// Stages are the statuses that the node went through, from when it was added.
	Stages []stage `json:"stages"`
	// Trunk is when the node or a descendant was committed, and Dead is when a
	// node on another branch was.
	Trunk  *instant    `json:"trunk,omitempty"`
	Dead   *instant    `json:"dead,omitempty"`
	Pinned bool        `json:"pinned,omitempty"`
	Blamed bool        `json:"blamed,omitempty"`
	Facts  [][2]string `json:"facts,omitempty"`
}

type stage struct {
	Time   instant `json:"time"`
	Status string  `json:"status"`
}

// newGraph orders n nodes under a root, depth first. link returns a node and its
// parent's id, or -1 for the root. A broken trace can hold a cycle: that is hung
// from the root.
func newGraph(n int, link func(id int) (v vertex, parent int)) graph {
	nodes := make([]vertex, n)
	first, next := slices.Repeat([]int{-1}, n+1), make([]int, n)
	for id := range n {
		v, parent := link(id)
		v.id = id
		nodes[id], next[id], first[parent+1] = v, first[parent+1], id
	}
	g := append(make(graph, 0, n+1), vertex{parent: -1, id: -1})
	placed := make([]bool, n)
	var stack []vertex
	push := func(id, parent int) {
		if !placed[id] {
			placed[id], nodes[id].parent = true, parent
			stack = append(stack, nodes[id])
		}
	}
	adopt := func() {
		for child := first[g[len(g)-1].id+1]; child >= 0; child = next[child] {
			push(child, len(g)-1)
		}
	}
	adopt()
	for stray := 0; len(g) <= n; adopt() {
		for ; len(stack) == 0; stray++ {
			push(stray, 0)
		}
		g, stack = append(g, stack[len(stack)-1]), stack[:len(stack)-1]
	}
	return g
}

// fates returns when each node joined the trunk, and when it died.
func (g graph) fates() (trunk, dead []instant) {
	trunk, dead = make([]instant, len(g)), make([]instant, len(g))
	// The two earliest times at which children of a node joined the trunk.
	earliest := slices.Repeat([][2]instant{{never, never}}, len(g))
	for i, v := range slices.Backward(g) {
		trunk[i] = min(v.committed, earliest[i][0])
		if i > 0 {
			e := &earliest[v.parent]
			e[0], e[1] = min(e[0], trunk[i]), min(e[1], max(e[0], trunk[i]))
		}
	}
	dead[0] = never
	for i := 1; i < len(g); i++ {
		siblings := earliest[g[i].parent]
		rival := siblings[0]
		if rival == trunk[i] {
			rival = siblings[1]
		}
		dead[i] = min(dead[g[i].parent], rival)
	}
	return trunk, dead
}

// landmarks returns how much each node deserves to stay unfolded, as a distance
// for nearest: below 0 for the blamed and their context, never for a plain node.
func (g graph) landmarks(trunk []instant, near focus) []instant {
	children, tip := make([]int, len(g)), make([]bool, len(g))
	steps := slices.Repeat([]int{math.MaxInt32}, len(g))
	for i := range g {
		tip[i] = trunk[i] != never
	}
	for i, v := range slices.Backward(g) {
		if v.blamed {
			steps[i] = 0
		}
		if i > 0 {
			children[v.parent]++
			tip[v.parent] = tip[v.parent] && trunk[i] == never
			steps[v.parent] = min(steps[v.parent], steps[i]+1)
		}
	}
	rank := make([]instant, len(g))
	rank[0] = -never
	for i := 1; i < len(g); i++ {
		v := g[i]
		steps[i] = min(steps[i], steps[v.parent]+1)
		switch {
		case steps[i] <= generations:
			rank[i] = instant(steps[i] - generations - 1)
		case children[i] != 1, children[v.parent] != 1, tip[i], v.notable:
			rank[i] = near.distance(v.added, v.added)
		default:
			rank[i] = never
		}
	}
	return rank
}

// prune returns at most twice limit nodes: the landmarks, then those nearest the
// focus, and the forks between them. describe gives the label, value, stages and
// facts of the node at an index of g.
func (g graph) prune(limit int, near focus, describe func(i int) shownNode) []shownNode {
	trunk, dead := g.fates()
	rank := g.landmarks(trunk, near)
	pinned, kept := make([]bool, len(g)), make([]bool, len(g))
	for _, i := range nearest(len(g), min(limit, maxLandmarks), func(i int) instant { return rank[i] }) {
		pinned[i] = rank[i] != never
	}
	for _, i := range nearest(len(g), limit, func(i int) instant {
		if pinned[i] {
			return -1
		}
		return near.distance(g[i].added, g[i].added)
	}) {
		kept[i] = true
	}
	branches := make([]int, len(g))
	for i := len(g) - 1; i > 0; i-- {
		kept[i] = kept[i] || branches[i] > 1
		if kept[i] || branches[i] > 0 {
			branches[g[i].parent]++
		}
	}

	var shown []shownNode
	// anchor is a node's nearest kept ancestor, or itself, as an index in shown.
	anchor, gap := make([]int, len(g)), make([]int, len(g))
	for i, v := range g {
		parent, skipped := -1, 0
		if i > 0 {
			parent, skipped = anchor[v.parent], gap[v.parent]
		}
		if !kept[i] {
			anchor[i], gap[i] = parent, skipped+1
			continue
		}
		n := describe(i)
		n.Parent, n.Skipped, n.Pinned, n.Blamed = parent, skipped, pinned[i], v.blamed
		n.Trunk, n.Dead = unlessNever(trunk[i]), unlessNever(dead[i])
		anchor[i], shown = len(shown), append(shown, n)
	}
	return shown
}

func unlessNever(t instant) *instant {
	if t == never {
		return nil
	}
	return &t
}
