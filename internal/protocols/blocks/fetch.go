package blocks

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

const (
	// maxPostponed is how many messages of one peer may wait for blocks.
	maxPostponed = 4
	// maxBranch is the most blocks in a Branch.
	maxBranch = 64
)

// fetching is the search for certified blocks that the replica lacks.
type fetching struct {
	postponed []postponed
	// loose holds fetched blocks whose ancestors are still missing. Each is certified, or
	// the ancestor of one that is, so no liar can fill it.
	loose map[Ref]*Block
	// grown is set when a postponed message may have what it needs.
	grown bool
}

type postponed struct {
	from    node.ID
	message wire.Message
	needs   Ref
}

// postpone sets m aside and asks its sender for a certified block. If the question or
// the answer is lost, the sender's next message raises it again.
func (r *replica) postpone(from node.ID, m wire.Message, needs Ref) {
	f, count := &r.fetching, 0
	for i, p := range slices.Backward(f.postponed) {
		if p.from != from {
			continue
		}
		if count++; count == maxPostponed {
			f.postponed = slices.Delete(f.postponed, i, i+1)
			break
		}
	}
	f.postponed = append(f.postponed, postponed{from, m, needs})
	r.ask(from, needs)
}

// ask fetches the highest block that is missing between the tree and needs.
func (r *replica) ask(peer node.ID, needs Ref) {
	if want := r.attach(needs); r.links[want] == nil && want.View > r.root.View {
		r.env.Send(peer, &Fetch{want, r.executed.View})
	}
}

// attach follows the loose blocks down from ref, and returns the first that is not
// loose. If the tree has that one, they join the tree.
func (r *replica) attach(ref Ref) Ref {
	loose := r.fetching.loose
	var branch []Ref
	for b := loose[ref]; b != nil; b = loose[ref] {
		branch, ref = append(branch, ref), b.Parent
	}
	if r.links[ref] != nil {
		for _, ref := range slices.Backward(branch) {
			r.store(loose[ref], ref)
			delete(loose, ref)
		}
	}
	return ref
}

// store puts a block whose parent is in the tree there too, and in the log.
func (r *replica) store(b *Block, ref Ref) *link {
	if l := r.links[ref]; l != nil {
		return l
	}
	r.wal.Append(record{kind: blockRecord, block: *b})
	r.fetching.grown = true
	return r.add(b, ref)
}

// resume handles the postponed messages that wait no longer.
func (r *replica) resume() {
	f := &r.fetching
	for f.grown {
		f.grown = false
		var ready []postponed
		f.postponed = slices.DeleteFunc(f.postponed, func(p postponed) bool {
			if r.attach(p.needs); r.links[p.needs] != nil {
				ready = append(ready, p)
				return true
			}
			return p.needs.View <= r.root.View
		})
		for _, p := range ready {
			r.handle(p.from, p.message)
		}
	}
}

func (r *replica) onFetch(from node.ID, m *Fetch) {
	if m.Executed < r.root.View {
		r.env.Send(from, r.stable)
		return
	}
	var blocks []Block
	for l := r.links[m.Want]; l != nil && l.View > m.Executed && len(blocks) < maxBranch; l = l.parent {
		blocks = append(blocks, l.Block)
	}
	if blocks != nil {
		r.env.Send(from, &Branch{blocks})
	}
}

func (r *replica) onBranch(from node.ID, m *Branch) {
	if len(m.Blocks) == 0 || len(m.Blocks) > maxBranch {
		r.reject(from, "ill-formed-branch")
		return
	}
	f, top := &r.fetching, m.Blocks[0].Ref(r.notary)
	if !slices.ContainsFunc(f.postponed, func(p postponed) bool { return r.attach(p.needs) == top }) {
		return
	}
	for i, want := 0, top; i < len(m.Blocks) && r.links[want] == nil; i++ {
		// A pointer into the branch would keep all of it, with what a liar has added.
		b := new(m.Blocks[i])
		if i > 0 && b.Ref(r.notary) != want || b.Parent.View >= b.View || !b.Batch.Fits() {
			r.reject(from, "ill-formed-branch")
			return
		}
		f.loose[want], want = b, b.Parent
	}
	r.ask(from, top)
}
