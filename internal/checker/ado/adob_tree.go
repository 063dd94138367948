package ado

import (
	"cmp"

	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/checker/quorum"
)

// turnTrees is Trees for ADoB.
func (c *Checker) turnTrees() []Tree {
	l, turns := c.l, &c.turns
	all, b := turns.outcomes(), builder{c: c, top: make([]int, l.Last()+1)}
	var trees []Tree
	for _, ids := range l.Sorted(func(id ledger.ID) bool {
		return l.Node(id).Round.Len() == 1 && all[turns.moment(id)] != outcome{}
	}) {
		b.caches = nil
		// timedOut holds the TCache that the next round builds on.
		timedOut := map[moment]int{}
		for _, id := range ids {
			at := turns.moment(id)
			next := moment{at.tree, at.time + 1}
			b.placeTurn(id, all[at], timedOut[at])
			expired := all[at].expired
			if expired == 0 {
				continue
			}
			// The model may put a TCache on any cache that is recent enough. The next
			// proposal shows which it was.
			base, chosen := l.Record(expired).Parent, l.Record(b.proposal(all[next])).Parent
			used := !l.Below(chosen, base) && !turns.follows(chosen, all[at])
			if used {
				base = chosen
			}
			if cache := b.add(TCache, expired, base, b.top[base]); used {
				timedOut[next] = cache
			}
		}
		trees = append(trees, Tree{Name: l.TreeOf(ids[0]).Name, Caches: b.caches})
	}
	return trees
}

// proposal returns the line that says what a round was built on, or 0.
func (b *builder) proposal(o outcome) ledger.Line {
	l := b.c.l
	return cmp.Or(l.Node(l.Record(o.begun).Round).Add, o.begun)
}

// placeTurn adds the caches of a round's pull, invoke and push. A Byzantine leader
// reports no elect, so its ECache is known only by what honest nodes made of it.
func (b *builder) placeTurn(id ledger.ID, o outcome, timedOut int) {
	l := b.c.l
	n, first := l.Node(id), len(b.caches)
	if o.begun != 0 {
		base := l.Record(b.proposal(o)).Parent
		elected := b.add(ECache, o.begun, base, cmp.Or(timedOut, b.top[base]))
		if b.caches[first].Voters = nil; n.Add != 0 {
			b.top[id] = b.add(MCache, n.Add, base, elected)
		}
	}
	if n.Commit != 0 {
		b.top[id] = b.add(CCache, n.Commit, id, b.top[id])
	}
	for i := first; i < len(b.caches); i++ {
		b.caches[i].Caller = quorum.LeaderAt(b.c.turns.config, n.Round)
	}
}
