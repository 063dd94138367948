package client_test

import (
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/clusters/keys"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

func TestAPollerBelievesOnlyEnoughNodesThatAgree(t *testing.T) {
	type replies map[node.ID]smr.Reply
	says := func(r smr.Result) smr.Reply { return smr.Reply{Attempt: 7, Result: r} }
	refusal := smr.Reply{Attempt: 7, Status: smr.Refused}
	for name, c := range map[string]struct {
		replies replies
		// lost is how many of the first requests go unanswered.
		lost int
		want smr.Result
	}{
		"the liar is first":      {replies{1: says("9"), 2: says("1"), 3: says("1")}, 0, "1"},
		"after asking again":     {replies{2: says("1"), 3: says("1")}, 6, "1"},
		"one node, again and on": {replies{1: says("9")}, 0, ""},
		"all differ":             {replies{1: says("9"), 2: says("1"), 3: says("2")}, 0, ""},
		"an earlier call's":      {replies{1: says("9"), 2: {Attempt: 6, Result: "9"}}, 0, ""},
		"refusals":               {replies{1: refusal, 2: refusal, 3: refusal, 4: refusal}, 0, ""},
	} {
		conn := &fated{loop: loop.NewVirtual()}
		conn.fates = []fate{func(to node.ID, r *smr.Request) (clusters.Answer, bool) {
			reply, answers := c.replies[to]
			return clusters.Answer{Message: &reply}, answers && len(conn.asked) > c.lost && keys.Simulated(to).Verify(node.Clients, []byte(r.Command), r.Signature)
		}}
		poller := client.NewPoller(client.Options{
			Conn: conn, Spec: node.Spec{Members: node.First(4), Settings: settings.Values{"timeout": "300ms"}}, Keys: keys.Simulated(node.Clients),
		}, func(s node.Set) bool { return s.Len() > 1 })
		var got client.Outcome
		conn.loop.Go(func(task *loop.Task) { got = poller.Call(task, "c1.7 read 0", 1, time.Second) })
		want := client.Executed
		if conn.loop.Run(); c.want == "" {
			want = client.Unknown
		}
		if got.Status != want || got.Result != c.want {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}
