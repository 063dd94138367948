package nemesis

import (
	"math/rand/v2"
	"testing"

	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

func TestTheMembersBeforeAStopAreNeededUntilTheirSuccessorsDecide(t *testing.T) {
	old, next := node.SetOf(1, 2, 3), node.SetOf(4, 5, 6)
	var v view
	for _, c := range []struct {
		lines           string
		members, needed node.Set
		settled         bool
	}{
		{"n1 config 0 members=n1,n2,n3 | n1 elect 1 tree=1", old, old, true},
		{"n1 add 1 tree=1 value=config members=n7", node.SetOf(7), old.With(7), false},
		{"n2 elect 2 tree=1 | n2 apply 2 tree=1 value=noop", old, old, true},
		{"n2 add 2 tree=2 value=config members=n4,n5,n6 | n2 apply 2 tree=2 value=config members=n4,n5,n6", next, old | next, false},
		{"n4 elect 4 tree=3 | n1 apply 2 tree=2 value=config members=n4,n5,n6", next, old | next, false},
		{"n4 apply 4 tree=3 value=noop", next, next, true},
		// An old member that missed the decision finds the stop again.
		{"n3 add 103 tree=2 value=config members=n4,n5,n6", next, next, true},
	} {
		for _, e := range tracetest.Parse(t, c.lines) {
			v.take(&e)
		}
		settled := v.leastQuorum(rand.New(rand.NewPCG(1, 1)), nil, 0) != 0
		if v.members() != c.members || v.needed() != c.needed || settled != c.settled {
			t.Fatalf("after %q the members are %v, %v are needed, and a quorum may be left alone: %v", c.lines, v.members(), v.needed(), settled)
		}
	}
}
