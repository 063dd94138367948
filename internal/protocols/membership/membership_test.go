package membership

import (
	"testing"

	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Over all memberships of up to six nodes, every walk arrives, and no step on the way
// has a quorum that misses one of the step before.
func TestEveryStepKeepsQuorumsOverlapping(t *testing.T) {
	all := node.First(6)
	for _, scheme := range Schemes() {
		for from := node.Set(2); from <= all; from += 2 {
			for goal := node.Set(2); goal <= all; goal += 2 {
				c := scheme.Initial(from)
				for steps := 0; ; steps++ {
					next := scheme.Toward(c, goal)
					for s := node.Set(0); s <= all; s += 2 {
						if scheme.IsQuorum(c, s) && (scheme.IsQuorum(next, all&^s) || scheme.IsQuorum(c, all&^s)) {
							t.Fatalf("%s: from %+v to %+v, the quorum %v misses another", scheme.Name(), c, next, s)
						}
					}
					if next == c || steps > 12 {
						break
					}
					c = next
				}
				if c.AllVoters() != goal.With(c.Primary) || !scheme.IsQuorum(c, c.Voters) {
					t.Fatalf("%s: the way from %v to %v ends at %+v", scheme.Name(), from, goal, c)
				}
			}
		}
	}
}
