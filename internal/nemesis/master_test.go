package nemesis

import (
	"math/rand/v2"
	"testing"

	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// repaired has a chain move from n1-n4 to n4 and n5.
const repaired = `n1,n2 config 0 members=n1,n2,n3,n4 scheme=chain masters=n1,n2,n3
	n1 appoint 1 for=n1 parent=0 members=n1,n2,n3,n4 scheme=chain masters=n1,n2,n3
	n1 activate 1.1 | n1 appoint 2 for=n4 parent=1 members=n4,n5 scheme=chain masters=n1,n2,n3
	n2 activate 2.9`

func TestTheViewFollowsAMasterInAnyOrder(t *testing.T) {
	events := tracetest.Parse(t, repaired)
	for seed := range uint64(50) {
		var v view
		for _, e := range tracetest.Shuffle(events, seed) {
			v.take(&e)
		}
		if v.members() != node.SetOf(4, 5) || v.needed() != node.First(5) || v.changing() {
			t.Fatalf("order %d: members %v, needed %v, changing %v", seed, v.members(), v.needed(), v.changing())
		}
		q := v.leastQuorum(rand.New(rand.NewPCG(seed, 0)), nil, 0)
		if (q&node.First(3)).Len() != 2 || (q&node.SetOf(4, 5)).Len() != 1 {
			t.Fatalf("order %d: %v is left to serve, want two masters and one member", seed, q)
		}
	}
}

func TestAMastersStepsAreChangesOfMembership(t *testing.T) {
	for op, want := range map[history.EventOp]history.EventOp{history.Add: history.Appoint, history.Apply: history.Activate} {
		var (
			w   tripwire
			got history.EventOp
		)
		w.arm(&Trigger{Op: op, Config: true})
		for _, e := range tracetest.Parse(t, repaired) {
			if w.take(&e) {
				got = e.Op
			}
		}
		if got != want {
			t.Errorf("a wait for %s of a configuration ended at %q, want %s", op, got, want)
		}
	}
}
