package nemesis

import (
	"testing"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

func TestOnlyANodeThatWasElectedIsCalledTheLeader(t *testing.T) {
	for op, want := range map[history.EventOp]string{history.Elect: "the leader n2", history.Add: "the latest proposer n2"} {
		n := New(Options{Loop: loop.NewVirtual(), Members: node.First(3)})
		n.Event(&history.Event{Node: "n2", Op: op, Round: history.NewRound(1)})
		if got := n.stage(Fault{Nemesis: Kill, Aim: Leader}, 0).who(); got != want {
			t.Errorf("after %s, the victim is %q", op, got)
		}
	}
}
