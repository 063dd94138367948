package ado

import (
	"cmp"
	"time"

	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/history"
)

// Kind says which operation made a cache.
type Kind string

// The kinds of cache.
const (
	ECache Kind = "ECache" // pull
	MCache Kind = "MCache" // invoke
	RCache Kind = "RCache" // reconfig
	CCache Kind = "CCache" // push
	TCache Kind = "TCache" // timeout, in ADoB
)

// Root is the Parent of a cache that hangs from the root.
const Root = -1

// Tree is one object's cache tree, as far as the trace describes it.
type Tree struct {
	Name string `json:"name"`
	// Caches is in logical time, and leaves out the root.
	Caches []Cache `json:"caches"`
}

// Cache is the mark that one operation left, legal or not.
type Cache struct {
	Kind Kind `json:"kind"`
	// Round is an ECache's epoch, and a CCache's is that of the cache it commits.
	Round history.Round `json:"round"`
	// Parent is a lower index in Caches, or Root. As in the models, a CCache stands
	// between the cache that it commits and all that builds on that.
	Parent int `json:"parent"`
	// Orphan says that the trace lacks the true parent, so Parent is Root.
	Orphan bool           `json:"orphan,omitempty"`
	Caller history.Node   `json:"caller"`
	Voters []history.Node `json:"voters,omitempty"`
	Method string         `json:"method,omitempty"`
	// Config is the membership in force, which for an RCache is the new one.
	Config *history.Config `json:"config,omitempty"`
	Time   time.Duration   `json:"time"`
}

// Trees describes the cache trees so far, by name, whatever the verdict.
func (c *Checker) Trees() []Tree {
	c.catchUp()
	if c.turns.config != nil {
		return c.turnTrees()
	}
	l := c.l
	b := builder{c: c, pulls: map[ledger.ID][]ledger.Line{}, top: make([]int, l.Last()+1), won: map[reign]int{}}
	for _, pull := range c.pulls {
		epoch := l.Record(pull).Round
		b.pulls[epoch] = append(b.pulls[epoch], pull)
	}
	var trees []Tree
	for _, ids := range l.Sorted(func(id ledger.ID) bool {
		return l.Node(id).Add != 0 || l.Node(id).Commit != 0 || c.rounds.At(id).pull != 0
	}) {
		b.caches = nil
		for _, id := range ids {
			b.place(id)
		}
		trees = append(trees, Tree{Name: l.TreeOf(ids[0]).Name, Caches: b.caches})
	}
	return trees
}

type builder struct {
	c      *Checker
	pulls  map[ledger.ID][]ledger.Line
	caches []Cache
	// top holds the cache that a round's children hang from, and won the ECache of
	// a reign. Both count from 1.
	top []int
	won map[reign]int
}

// reign is an epoch that was won on top of base. An illegal trace can have
// several for one epoch.
type reign struct{ epoch, base ledger.ID }

// place adds the caches of one round. It prefers the leader's lines to repeats.
func (b *builder) place(id ledger.ID) {
	l := b.c.l
	n, at := l.Node(id), b.c.rounds.At(id)
	for _, pull := range b.pulls[id] {
		base := l.Record(pull).Parent
		b.won[reign{id, base}] = b.add(ECache, pull, base, b.top[base])
	}
	if line := cmp.Or(at.invoke, n.Add); line != 0 {
		kind, base := MCache, l.Record(line).Parent
		if l.Config(line) != nil {
			kind = RCache
		}
		b.top[id] = b.add(kind, line, base, cmp.Or(b.won[reign{n.Epoch, base}], b.top[base]))
	}
	if line := cmp.Or(at.push, n.Commit); line != 0 {
		b.top[id] = b.add(CCache, line, id, b.top[id])
	}
}

// add appends a line's cache, which builds on the round base, and returns its
// number. parent is a number too, or 0.
func (b *builder) add(kind Kind, line ledger.Line, base ledger.ID, parent int) int {
	l := b.c.l
	r := l.Record(line)
	cache := Cache{
		Kind: kind, Round: l.Node(r.Round).Round, Parent: parent - 1, Orphan: parent == 0 && !l.Node(base).Round.IsRoot(),
		Caller: l.Who(line), Voters: l.Voters(line), Time: r.Time,
		Config: l.Config(cmp.Or(l.Appointment(l.Node(r.Round).Epoch), l.ConfigAt(base))),
	}
	switch kind {
	case MCache:
		cache.Method = l.Value(line)
	case RCache:
		cache.Config = l.Config(line)
	}
	b.caches = append(b.caches, cache)
	return len(b.caches)
}
