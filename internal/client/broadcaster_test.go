package client_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

func TestABroadcastFailsOnlyIfEveryNodeRefusedEveryCopy(t *testing.T) {
	reply := func(status smr.Status) fate {
		return func(_ node.ID, r *smr.Request) (clusters.Answer, bool) {
			return clusters.Answer{Message: &smr.Reply{Attempt: r.Attempt, Status: status}}, true
		}
	}
	refused := reply(smr.Refused)
	silence := func(node.ID, *smr.Request) (clusters.Answer, bool) { return clusters.Answer{}, false }
	for name, c := range map[string]struct {
		fates []fate
		want  client.Status
	}{
		"one answers":         {[]fate{silence, refused, reply(smr.Executed)}, client.Executed},
		"answered on a retry": {[]fate{refused, refused, refused, silence, reply(smr.Executed)}, client.Executed},
		"all refuse":          {[]fate{refused}, client.Rejected},
		"one kept a copy":     {[]fate{refused, silence, refused}, client.Unknown},
	} {
		conn := &fated{loop: loop.NewVirtual(), fates: c.fates}
		caller := client.NewBroadcaster(client.Options{
			Conn: conn, Spec: node.Spec{Settings: settings.Values{"timeout": "300ms"}}, Rand: rand.New(rand.NewPCG(1, 1)),
			Nodes: func() node.Set { return node.First(3) },
		})
		var got client.Outcome
		conn.loop.Go(func(task *loop.Task) { got = caller.Call(task, "c1.1 write 0 1", 1, time.Second) })
		if conn.loop.Run(); got.Status != c.want || node.SetOf(conn.asked[:3]...) != node.First(3) {
			t.Errorf("%s: got %+v after asking %v", name, got, conn.asked)
		}
	}
}
