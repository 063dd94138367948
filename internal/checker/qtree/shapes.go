package qtree

import (
	"slices"

	"github.com/adochaos/adochaos/internal/checker/ledger"
)

// Shape is something that a tree can grow, and that only some schedules bring about.
// None is a violation. A search that never reaches one has not tested the rules for it.
type Shape string

// The shapes.
const (
	Branch       Shape = "dead branch"
	Inherited    Shape = "inherited proposal"
	LongBranch   Shape = "long dead branch"
	WideFork     Shape = "three-way fork"
	RevivedGhost Shape = "revived ghost"
	NestedFork   Shape = "fork off the trunk"
	DeadConfig   Shape = "dead membership change"
)

// AllShapes lists the shapes, about in the order of how hard they are to reach.
func AllShapes() []Shape {
	return []Shape{Branch, Inherited, LongBranch, WideFork, RevivedGhost, NestedFork, DeadConfig}
}

// Meaning defines the shape, for the template of a campaign's page.
func (s Shape) Meaning() string {
	return map[Shape]string{
		Branch:       "a proposal whose rival is on the trunk",
		Inherited:    "a proposal that only a later epoch's commit put on the trunk",
		LongBranch:   "a dead branch of several proposals",
		WideFork:     "a node with three children or more",
		RevivedGhost: "a node on the trunk that a higher round had passed over",
		NestedFork:   "a fork on a dead branch",
		DeadConfig:   "a change of membership on a dead branch",
	}[s]
}

// family is what Shapes knows of a node and its children.
type family struct {
	children int32
	// heir is a child on the trunk.
	heir          ledger.ID
	dead, revived bool
}

// Shapes counts the shapes in the trees so far. A search asks after every run, so it
// sorts only the few nodes that are off the trunk.
func (c *Checker) Shapes() map[Shape]int {
	l := c.ledger
	shapes, families := map[Shape]int{}, make([]family, l.Last()+1)
	var off []ledger.ID
	for id := ledger.ID(1); id <= l.Last(); id++ {
		n, parent := l.Node(id), c.parent(id)
		if parent == 0 {
			continue
		}
		if families[parent].children++; families[parent].children == 3 {
			shapes[WideFork]++
		}
		if n.Trunk == 0 {
			off = append(off, id)
			continue
		}
		families[parent].heir = id
		if n.Commit == 0 && l.Node(l.Record(n.Trunk).Round).Epoch != n.Epoch {
			shapes[Inherited]++
		}
	}
	slices.SortFunc(off, l.Compare)
	for _, id := range off {
		own, parent := &families[id], &families[c.parent(id)]
		if own.dead = parent.dead || parent.heir != 0; !own.dead {
			continue
		}
		note := func(s Shape, found bool) {
			if found {
				shapes[s]++
			}
		}
		passed := parent.heir != 0 && l.Below(parent.heir, id) && l.Node(parent.heir).Commit == 0
		note(Branch, !parent.dead)
		note(LongBranch, !parent.dead && own.children > 0)
		note(RevivedGhost, passed && !parent.revived)
		note(NestedFork, own.children > 1)
		note(DeadConfig, l.Config(l.Node(id).Add) != nil)
		parent.revived = parent.revived || passed
	}
	return shapes
}

// parent returns 0 for a round that was not added, and for one that left its parent out
// and merely repeats its tree's decision.
func (c *Checker) parent(id ledger.ID) ledger.ID {
	l := c.ledger
	n := l.Node(id)
	if n.Add == 0 || n.Parent != 0 {
		return n.Parent
	}
	tree := l.TreeOf(id)
	if id == tree.Root || tree.Decided != 0 && l.Below(tree.Decided, id) {
		return 0
	}
	return tree.Root
}
