package ledger

// order places a node in a splay tree over its tree's added and committed
// rounds. Once a round is at the top, its two children sum up all that lies
// below and above it, which is what property 4 asks about. Rounds mostly come
// next to the one before, where splaying takes constant time; no order of
// arrival takes more than logarithmic time a round.
type order struct {
	left, right, above ID
	// Within this subtree, maxCommitted is the highest committed round, and
	// minParent the round with the lowest Parent.
	maxCommitted, minParent ID
}

// raise brings id to the top of the search tree, inserting it if it is new.
// The caller calls sumUp if it then changes the node.
func (l *Ledger) raise(id ID) *Node {
	n := l.Node(id)
	tree := l.Tree(n.Tree)
	if n.above == 0 && tree.top != id {
		for slot := &tree.top; ; {
			if *slot == 0 {
				*slot = id
				break
			}
			n.above = *slot
			if at := l.Node(*slot); n.Round.Compare(at.Round) < 0 {
				slot = &at.left
			} else {
				slot = &at.right
			}
		}
	}
	for n.above != 0 {
		if p := l.Node(n.above); p.above != 0 {
			if (p.left == id) == (l.Node(p.above).left == n.above) {
				l.rotate(n.above)
			} else {
				l.rotate(id)
			}
		}
		l.rotate(id)
	}
	tree.top = id
	l.sumUp(id, n)
	return n
}

// rotate swaps id with the node above it, and sums up the one that went down.
func (l *Ledger) rotate(id ID) {
	n := l.Node(id)
	down := n.above
	d := l.Node(down)
	var moved ID
	if d.left == id {
		moved, d.left, n.right = n.right, n.right, down
	} else {
		moved, d.right, n.left = n.left, n.left, down
	}
	if moved != 0 {
		l.Node(moved).above = down
	}
	if d.above != 0 {
		if g := l.Node(d.above); g.left == down {
			g.left = id
		} else {
			g.right = id
		}
	}
	n.above, d.above = d.above, id
	l.sumUp(down, d)
}

func (l *Ledger) sumUp(id ID, n *Node) {
	left, right := l.Node(n.left), l.Node(n.right)
	switch {
	case right.maxCommitted != 0:
		n.maxCommitted = right.maxCommitted
	case n.Commit != 0:
		n.maxCommitted = id
	default:
		n.maxCommitted = left.maxCommitted
	}
	n.minParent = left.minParent
	if n.Parent != 0 {
		n.minParent = l.lowerParent(n.minParent, id)
	}
	n.minParent = l.lowerParent(n.minParent, right.minParent)
}

func (l *Ledger) lowerParent(a, b ID) ID {
	if a == 0 || b != 0 && l.Below(l.Node(b).Parent, l.Node(a).Parent) {
		return b
	}
	return a
}

// committedBelow returns the highest committed round below id, or the root.
// That is the parent of an add that left its parent out.
func (l *Ledger) committedBelow(id ID) ID {
	if below := l.Node(l.raise(id).left).maxCommitted; below != 0 {
		return below
	}
	return l.TreeOf(id).Root
}
