package multi

import (
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// mostRecent bounds the decisions that a node keeps after applying them.
const mostRecent = 128

func (r *replica) decide(e entry) {
	if e.slot > r.applied {
		c := r.cells[e.slot]
		c.decided = e.vote
		r.cells[e.slot] = c
	}
}

// advance executes the decided slots that are next in order.
func (r *replica) advance() {
	before := r.applied
	for v := r.cells[r.applied+1].decided; v.ballot != 0; v = r.cells[r.applied+1].decided {
		r.execute(entry{r.applied + 1, v})
	}
	if r.applied >= r.saved+r.snapshotEvery {
		r.rewrite()
	}
	if r.applied > before && r.leadership != nil {
		r.announce()
	}
}

func (r *replica) execute(e entry) {
	event := e.event(history.Apply)
	event.Config = e.value.config()
	r.env.Report(event)
	r.applied, r.deciding = e.slot, max(r.deciding, e.ballot)
	r.observe(e.ballot)
	delete(r.cells, e.slot)
	if r.leadership != nil {
		delete(r.leadership.flights, e.slot)
	}
	if keep := int(min(r.snapshotEvery, mostRecent)); len(r.recent) >= 2*keep {
		r.recent = slices.Delete(r.recent, 0, keep)
	}
	r.recent = append(r.recent, e.vote)
	switch {
	case e.value.isStop():
		r.succeed(e)
	case e.value.command != "":
		r.run(e.value.command)
	}
}

// newsAfter returns what this node has applied beyond a slot.
func (r *replica) newsAfter(s slot) news {
	switch {
	case s >= r.applied:
		return news{}
	case r.applied-s > slot(len(r.recent)):
		return news{snapshot: r.snapshot()}
	}
	return news{after: s, decided: slices.Clone(r.recent[len(r.recent)-int(r.applied-s):])}
}

func (r *replica) teach(to node.ID, after slot) {
	n := r.newsAfter(after)
	r.env.Send(to, &n)
}

// onStatus has whichever of the two nodes is ahead teach the other.
func (r *replica) onStatus(from node.ID, m *status) {
	switch {
	case m.applied < r.applied:
		r.teach(from, m.applied)
	case m.applied > r.applied:
		r.env.Send(from, &status{r.applied})
	}
}

// learn takes decisions from any node, since they hold whoever leads.
func (r *replica) learn(m *news) {
	if s := m.snapshot; s != nil && s.last > r.applied {
		r.install(s)
	}
	for i, v := range m.decided {
		s := m.after + 1 + slot(i)
		if !r.inReach(s) {
			break
		}
		r.decide(entry{s, v})
		if v.value.isStop() {
			// The end of an era clears the cells, so the rest must come after it.
			r.advance()
		}
	}
	r.advance()
}
