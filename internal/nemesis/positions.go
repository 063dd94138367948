package nemesis

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// positions holds the round that each node's state machine is at.
type positions [node.MaxID + 1]history.Round

func (p *positions) take(e *history.Event) {
	if e.Op == history.Apply || e.Op == history.Restore {
		p[node.ParseID(e.Node)] = e.Round
	}
}

// unaware returns the nodes that may still go by an earlier membership than the last one
// applied, and so need a quorum of that. A node that is down may have lost what it applied.
func (n *Nemesis) unaware() (s node.Set) {
	changed := n.view.current.round
	if !n.opts.ChangesOnApply || changed.IsZero() {
		return 0
	}
	for id := range n.made.All() {
		if !n.world.running.Has(id) || n.reached[id].Compare(changed) < 0 {
			s = s.With(id)
		}
	}
	return s
}
