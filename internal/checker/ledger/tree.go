package ledger

import (
	"cmp"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
)

// Node is a round that some line has named, whether or not it has been added.
type Node struct {
	Round history.Round
	Tree  TreeID
	// Epoch is the round that stands for this one's epoch.
	Epoch ID
	// Parent is 0 until an add states a lower round, so paths always end.
	Parent ID
	// Add and Commit are the first such lines to arrive.
	Add, Commit Line
	// Trunk is a commit of this round or of a descendant.
	Trunk Line
	// Linked says that all the adds from the root to this round have arrived.
	Linked bool

	lastValue int32
	// regime is the add whose Config is in force here, or 0 for the root's.
	regime Line
	// jump is an ancestor, so spaced that Meet takes logarithmic time.
	jump  ID
	depth int32
	// orphan heads the list, through sibling, of children that await this link.
	orphan, sibling ID
	waiting         jobID

	order
}

// Node returns a round's node. ID 0 has an empty one, whose round sorts first.
func (l *Ledger) Node(id ID) *Node { return l.nodes.known(id) }

// Last returns the highest ID in use.
func (l *Ledger) Last() ID { return l.nodes.Last() }

// Compare orders two IDs by their rounds.
func (l *Ledger) Compare(a, b ID) int { return l.Node(a).Round.Compare(l.Node(b).Round) }

// Below reports whether a's round is lower than b's.
func (l *Ledger) Below(a, b ID) bool { return a != b && l.Node(a).Round.Less(&l.Node(b).Round) }

// Task judges a line, given another that was set aside with it.
type Task func(line, with Line)

type jobID int32

// job is a Task that waits for a round to be linked.
type job struct {
	task       Task
	line, with Line
	// wantsConfig says to replace with by the line of the Config in force.
	wantsConfig bool
	next        jobID
}

// WhenLinked calls task(line, with) once id is linked, which may be now.
func (l *Ledger) WhenLinked(id ID, task Task, line, with Line) {
	l.schedule(l.Node(id), job{task: task, line: line, with: with})
}

func (l *Ledger) schedule(n *Node, j job) {
	switch {
	case !n.Linked:
		l.enqueue(&n.waiting, j)
	case !j.wantsConfig:
		j.task(j.line, j.with)
	default:
		if config := l.configFor(j.line, n); config != 0 {
			j.task(j.line, config)
		} else {
			l.enqueue(&l.Tree(n.Tree).unconfigured, j)
		}
	}
}

func (l *Ledger) enqueue(list *jobID, j job) {
	j.next = *list
	id, stored := l.jobs.Push()
	*stored, *list = j, id
}

// up returns a linked round's parent. One that was left out counts as the root.
func (l *Ledger) up(id ID) ID {
	if parent := l.Node(id).Parent; parent != 0 {
		return parent
	}
	return l.TreeOf(id).Root
}

// link attaches an added round, and with it the orphans that waited for it.
func (l *Ledger) link(id ID) {
	if n, parent := l.Node(id), l.Node(l.up(id)); !parent.Linked {
		n.sibling, parent.orphan = parent.orphan, id
		return
	}
	l.linking = append(l.linking[:0], id)
	for i := 0; i < len(l.linking); i++ {
		id := l.linking[i]
		n, up := l.Node(id), l.up(id)
		parent := l.Node(up)
		n.Linked, n.depth, n.jump, n.regime = true, parent.depth+1, up, parent.regime
		if far := l.Node(parent.jump); parent.depth-far.depth == far.depth-l.Node(far.jump).depth {
			n.jump = far.jump
		}
		if l.Config(n.Add) != nil && !l.isStop(n.Add) {
			n.regime = n.Add
		}
		for child := n.orphan; child != 0; child = l.Node(child).sibling {
			l.linking = append(l.linking, child)
		}
		for j := n.waiting; j != 0; j = l.jobs.At(j).next {
			l.schedule(n, *l.jobs.At(j))
		}
	}
}

// Meet returns the deepest common ancestor of two linked rounds of one tree.
func (l *Ledger) Meet(a, b ID) ID {
	if l.Node(a).depth < l.Node(b).depth {
		a, b = b, a
	}
	a = l.ancestor(a, l.Node(b).depth)
	for a != b {
		if ja, jb := l.Node(a).jump, l.Node(b).jump; ja != jb {
			a, b = ja, jb
		} else {
			a, b = l.up(a), l.up(b)
		}
	}
	return a
}

// Toward returns the child of from that leads to its linked descendant to.
func (l *Ledger) Toward(from, to ID) ID { return l.ancestor(to, l.Node(from).depth+1) }

func (l *Ledger) ancestor(id ID, depth int32) ID {
	for l.Node(id).depth > depth {
		if jump := l.Node(id).jump; l.Node(jump).depth >= depth {
			id = jump
		} else {
			id = l.up(id)
		}
	}
	return id
}

// extendTrunk puts id and its known ancestors on the trunk.
func (l *Ledger) extendTrunk(id ID, commit Line) {
	for id != 0 {
		n := l.Node(id)
		if n.Trunk != 0 {
			return
		}
		n.Trunk = commit
		if n.Add != 0 && l.opts.OnTrunk != nil {
			l.opts.OnTrunk(id)
		}
		id = n.Parent
	}
}

// Sorted returns the rounds that keep accepts, as one list in rising order for
// each tree that has any. Trees come by name, with numbers in numeric order.
func (l *Ledger) Sorted(keep func(ID) bool) [][]ID {
	trees := make([][]ID, l.trees.Last()+1)
	for id := ID(1); id <= l.Last(); id++ {
		if keep(id) {
			t := l.Node(id).Tree
			trees[t] = append(trees[t], id)
		}
	}
	trees = slices.DeleteFunc(trees, func(ids []ID) bool { return ids == nil })
	for _, ids := range trees {
		slices.SortFunc(ids, l.Compare)
	}
	slices.SortFunc(trees, func(a, b []ID) int {
		x, y := l.TreeOf(a[0]).Name, l.TreeOf(b[0]).Name
		return cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(x, y))
	})
	return trees
}
