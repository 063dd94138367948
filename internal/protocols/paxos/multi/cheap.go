package multi

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
)

// Cheap returns Cheap Paxos. A ballot works only with the f+1 acceptors that joined
// it. The other f are spares, which store and execute nothing. When an active
// acceptor fails the ballot ends, and the next one calls in a spare.
func Cheap() Variant {
	v := Plain()
	v.bugs = nil
	v.wrap = func(r *replica) variant { return cheap{r} }
	v.quorums = func(spec node.Spec, _ *rules) (synod.Quorums, error) {
		if n := spec.Members.Len(); n < 3 {
			return synod.Quorums{}, fmt.Errorf("f+1 active acceptors and f spares take at least 3 nodes, not %d", n)
		}
		return synod.Majorities(spec.Members), nil
	}
	return v
}

type cheap struct{ *replica }

// invite turns to the spares only if the active acceptors are too few, or too slow.
func (r cheap) invite(c *candidacy) node.Set {
	if c.asked < overdue && r.era.quorums.Elects(r.called) {
		return r.called
	}
	return r.era.quorums.Acceptors
}

// enlist keeps just a quorum. At the start that is the lowest nodes.
func (r cheap) enlist(backers node.Set) node.Set {
	var active node.Set
	for i := range int(r.era.quorums.Q2) {
		active = active.With(backers.Nth(i))
	}
	return active
}
