package report

import (
	"slices"

	"github.com/adochaos/adochaos/internal/checker/ado"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
)

// awaited is the status of a cache that is drawn ahead of its time.
const awaited = "Awaited"

func cacheForest(trees []ado.Tree, blamed blame, near focus) forest {
	f := forest{Title: "ADO cache tree", Legend: []status{
		{string(ado.ECache), "triangle", "a leader was elected (pull)"},
		{string(ado.MCache), "circle", "it proposed a command (invoke)"},
		{string(ado.RCache), "hexagon", "it proposed a membership (reconfig)"},
		{string(ado.CCache), "square", "a quorum committed the branch so far (push)"},
		{string(ado.TCache), "wedge", "a quorum gave up on the round (timeout)"},
		{awaited, "diamond", "the place of a cache that comes later"},
	}}
	f.plant(len(trees), func(i int) interest {
		caches := trees[i].Caches
		return interest{blamed: blamed[trees[i].Name] != nil, abandoned: offTrunk(caches), size: len(caches)}
	}, func(i, limit int) shownTree {
		return shownTree{Name: trees[i].Name, Nodes: cacheNodes(trees[i].Caches, blamed[trees[i].Name], limit, near)}
	})
	return f
}

func offTrunk(caches []ado.Cache) int {
	off, trunk := 0, make([]bool, len(caches))
	for i := range slices.Backward(caches) {
		switch c := &caches[i]; {
		case !trunk[i] && c.Kind != ado.CCache:
			off++
		case c.Parent != ado.Root:
			trunk[c.Parent] = true
		}
	}
	return off
}

// evidenceFor picks, among the evidence about a round, what concerns one of its
// caches. A vote concerns what was voted for, and a promise the election.
func evidenceFor(c *ado.Cache, events []*history.Event) []*history.Event {
	var own []*history.Event
	for _, e := range events {
		var concerns bool
		switch e.Op {
		case history.Appoint, history.Promise, history.Elect:
			concerns = c.Kind == ado.ECache
		case history.Timeout, history.Expire:
			concerns = c.Kind == ado.TCache
		case history.Commit:
			concerns = c.Kind == ado.CCache
		default:
			concerns = c.Kind == ado.MCache || c.Kind == ado.RCache
		}
		if concerns {
			own = append(own, e)
		}
	}
	return own
}

func cacheNodes(caches []ado.Cache, evidence map[history.Round][]*history.Event, limit int, near focus) []shownNode {
	// A CCache is put between a cache and children that may be older. It is drawn
	// from when the first of those is, so that no branch hangs in the air.
	shownAt := make([]instant, len(caches))
	for i := range caches {
		shownAt[i] = micros(caches[i].Time)
	}
	for i := range slices.Backward(caches) {
		if parent := caches[i].Parent; parent != ado.Root {
			shownAt[parent] = min(shownAt[parent], shownAt[i])
		}
	}
	g := newGraph(len(caches), func(id int) (vertex, int) {
		c := &caches[id]
		v := vertex{
			added: shownAt[id], committed: never,
			blamed: evidenceFor(c, evidence[c.Round]) != nil, notable: c.Kind == ado.ECache || c.Kind == ado.RCache,
		}
		if c.Kind == ado.CCache {
			v.committed = micros(c.Time)
		}
		return v, c.Parent
	})
	return g.prune(limit, near, func(i int) shownNode {
		if i == 0 {
			return shownNode{Label: "root", Stages: []stage{{0, string(ado.CCache)}}}
		}
		return describeCache(&caches[g[i].id], g[i].added, evidence)
	})
}

func describeCache(c *ado.Cache, shownAt instant, evidence map[history.Round][]*history.Event) shownNode {
	shown := shownNode{Label: c.Round.String(), Stages: []stage{{micros(c.Time), string(c.Kind)}}}
	if shownAt < micros(c.Time) {
		shown.Stages = slices.Insert(shown.Stages, 0, stage{shownAt, awaited})
	}
	switch c.Kind {
	case ado.ECache:
		shown.Label, shown.Value = "epoch "+shown.Label, phrase.Node(c.Caller)
	case ado.MCache:
		shown.Value = phrase.Clip(c.Method, 40)
	case ado.TCache:
		shown.Value = "timed out"
	case ado.RCache:
		shown.Value = history.ConfigValue
	}
	shown.fact("command", c.Method)
	shown.fact("by", withVoters(c.Caller, c.Voters))
	if c.Config != nil {
		shown.fact("membership", phrase.Config(c.Config))
	}
	if c.Orphan {
		shown.fact("parent", "missing or not below it; it is drawn under the root")
	}
	shown.cite(evidenceFor(c, evidence[c.Round]))
	return shown
}
