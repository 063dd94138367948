package ledger

import (
	"strconv"

	"github.com/adochaos/adochaos/internal/history"
)

func (l *Ledger) treeNamed(name string) TreeID {
	if l.Tree(l.lastTree).Name != name {
		l.lastTree = l.findTree(name)
	}
	return l.lastTree
}

// slotsAhead is how far a slot may lie beyond twice the number of trees and still
// go into the table of slots, which thus stays in proportion to the trace.
const slotsAhead = 1024

func (l *Ledger) findTree(name string) TreeID {
	if t, ok := l.treeIDs[name]; ok {
		return t
	}
	slot := slotOf(name)
	if slot == 0 || slot > 2*uint64(l.trees.Last())+slotsAhead {
		l.treeIDs[name] = l.newTree(name, slot)
		return l.trees.Last()
	}
	t := l.slots.At(int32(slot))
	if *t == 0 {
		*t = l.newTree(name, slot)
	}
	return *t
}

func slotOf(name string) uint64 {
	if name == "" || name[0] < '1' || name[0] > '9' {
		return 0
	}
	slot, err := strconv.ParseUint(name, 10, 64)
	if err != nil {
		return 0
	}
	return slot
}

func (l *Ledger) newTree(name string, slot uint64) TreeID {
	t, tree := l.trees.Push()
	root, n := l.nodes.Push()
	*n = Node{Round: history.Root(), Tree: t, Epoch: root, Linked: true, jump: root}
	*tree = Tree{Name: name, Slot: slot, Root: root}
	return t
}

// intern returns the ID of a round. One that was left out is the root.
func (l *Ledger) intern(t TreeID, round *history.Round) ID {
	if round.IsZero() || round.IsRoot() {
		return l.Tree(t).Root
	}
	place := l.locate(t, round)
	if *place != 0 {
		return *place
	}
	id, n := l.nodes.Push()
	n.Round, n.Tree, n.Epoch, *place = *round, t, id, id
	if id != l.Tree(t).first {
		l.index.took()
	}
	if parts := round.Len(); l.opts.Model == SMR && parts > 1 {
		epoch := round.Prefix(parts - 1)
		n.Epoch = l.intern(t, &epoch)
	}
	return id
}

// locate returns where a round's ID is kept, or belongs if that holds 0.
func (l *Ledger) locate(t TreeID, round *history.Round) *ID {
	if first := &l.Tree(t).first; *first == 0 || l.Node(*first).Round == *round {
		return first
	}
	hash := uint32(round.Hash(uint64(t)<<32) >> 32)
	mask := uint32(len(l.index.slots) - 1)
	for i := hash >> l.index.shift; ; i = (i + 1) & mask {
		s := &l.index.slots[i]
		if s.id == 0 {
			s.hash = hash
			return &s.id
		}
		if s.hash == hash {
			if n := l.Node(s.id); n.Tree == t && n.Round == *round {
				return &s.id
			}
		}
	}
}

// roundIndex is an open-addressed table from a tree and a round to their ID.
// Every event is looked up in it, and a map would hold each 36-byte key twice.
type roundIndex struct {
	slots []roundSlot
	shift uint8
	used  int
}

type roundSlot struct {
	hash uint32
	id   ID
}

const firstIndexBits = 8

// took notes that a slot was filled, and keeps half of them empty.
func (x *roundIndex) took() {
	if x.used++; 2*x.used <= len(x.slots) {
		return
	}
	old := x.slots
	x.slots, x.shift = make([]roundSlot, 2*len(old)), x.shift-1
	mask := uint32(len(x.slots) - 1)
	for _, s := range old {
		if s.id == 0 {
			continue
		}
		i := s.hash >> x.shift
		for x.slots[i].id != 0 {
			i = (i + 1) & mask
		}
		x.slots[i] = s
	}
}
