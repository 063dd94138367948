package blocks

import (
	"cmp"
	"maps"
	"slices"
)

// link is a block in the tree.
type link struct {
	Block
	ref Ref
	// parent is nil for the root.
	parent *link
	height uint64
	// value is the batch as it stands in the trace.
	value string
	// certified is the highest phase for which a certificate has been acted on.
	certified Phase
}

func (l *link) chain() Chain {
	c := Chain{Block: l.ref, Parent: l.Parent}
	if l.parent != nil {
		c.Grandparent = l.parent.Parent
	}
	return c
}

// tree holds the root, which is the block of the last stable checkpoint, and its
// descendants: those that the replica voted for or knows to be certified.
type tree struct {
	root  *link
	links map[Ref]*link
}

func newTree(root Block, ref Ref, height uint64) tree {
	l := &link{Block: root, ref: ref, height: height, value: root.Batch.Value()}
	return tree{root: l, links: map[Ref]*link{ref: l}}
}

// add returns the link of a block whose parent is in the tree.
func (t *tree) add(b *Block, ref Ref) *link {
	parent := t.links[b.Parent]
	l := &link{Block: *b, ref: ref, parent: parent, height: parent.height + 1, value: b.Batch.Value()}
	t.links[ref] = l
	return l
}

// descendants returns all but the root, parents first, in an order that replays.
func (t *tree) descendants() []*link {
	return slices.SortedFunc(maps.Values(t.links), func(a, b *link) int {
		return cmp.Or(cmp.Compare(a.height, b.height), slices.Compare(a.ref.Digest[:], b.ref.Digest[:]))
	})[1:]
}

// reroot drops all that does not descend from root.
func (t *tree) reroot(root *link) {
	all := t.descendants()
	clear(t.links)
	t.root, root.parent, t.links[root.ref] = root, nil, root
	for _, l := range all {
		if t.links[l.Parent] != nil {
			t.links[l.ref] = l
		}
	}
}

// path returns the blocks after from up to to, in order, or nil if to does not descend
// from it.
func path(from, to *link) []*link {
	if to.height <= from.height {
		return nil
	}
	links := make([]*link, to.height-from.height)
	for i := range slices.Backward(links) {
		links[i], to = to, to.parent
	}
	if to != from {
		return nil
	}
	return links
}
