package smr

import (
	"fmt"
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

type postbox struct {
	node.Env
	replies []string
}

func (p *postbox) Reply(to node.Client, m wire.Message) {
	p.replies = append(p.replies, fmt.Sprint(to, *m.(*Reply)))
}

func TestCallsAnswerOnlyAClientsLatestAttemptAndOnlyOnce(t *testing.T) {
	var calls Calls[Call]
	calls.Put(Call{1, 1, "c1.1 read 0"})
	calls.Put(Call{2, 1, "c2.1 read 0"})
	calls.Put(Call{3, 1, "c3.1 read 0"})
	calls.Put(Call{1, 2, "c1.2 read 0"})
	calls.Put(Call{2, 2, "c2.1 read 0"})
	p := &postbox{}
	for _, c := range []Command{"c1.1 read 0", "c2.1 read 0", "c2.1 read 0"} {
		calls.Answer(p, c, "7")
	}
	calls.Abandon(p, 4)
	want := []string{
		fmt.Sprint(2, Reply{Attempt: 2, Result: "7"}),
		fmt.Sprint(3, Reply{Attempt: 1, Status: Abandoned, Leader: 4}),
		fmt.Sprint(1, Reply{Attempt: 2, Status: Abandoned, Leader: 4}),
	}
	if !slices.Equal(p.replies, want) {
		t.Errorf("the replies are %q, want %q", p.replies, want)
	}
}
