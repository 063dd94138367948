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

func TestOnceNeverRepeatsAnAttemptInDoubt(t *testing.T) {
	const timeout = 300 * time.Millisecond
	reply := func(status smr.Status) fate {
		return func(_ node.ID, r *smr.Request) (clusters.Answer, bool) {
			return clusters.Answer{Message: &smr.Reply{Attempt: r.Attempt, Status: status}}, true
		}
	}
	var (
		silence     = func(node.ID, *smr.Request) (clusters.Answer, bool) { return clusters.Answer{}, false }
		seeker      = func(o client.Options) client.Caller { return client.NewSeeker(o) }
		broadcaster = func(o client.Options) client.Caller { return client.NewBroadcaster(o) }
		poller      = func(o client.Options) client.Caller { return client.NewPoller(o, func(node.Set) bool { return true }) }
	)
	for name, c := range map[string]struct {
		caller func(client.Options) client.Caller
		fates  []fate
		want   client.Status
		sent   int
	}{
		"refused, then served":    {seeker, []fate{reply(smr.Refused), reply(smr.Executed)}, client.Executed, 2},
		"unanswered":              {seeker, []fate{silence, reply(smr.Executed)}, client.Unknown, 1},
		"refused, then abandoned": {seeker, []fate{reply(smr.Refused), reply(smr.Abandoned), reply(smr.Executed)}, client.Unknown, 2},
		"broadcast":               {broadcaster, []fate{silence}, client.Unknown, 3},
		"polled":                  {poller, []fate{silence}, client.Unknown, 3},
	} {
		conn := &fated{loop: loop.NewVirtual(), fates: c.fates}
		caller := c.caller(client.Options{
			Conn: conn, Spec: node.Spec{Members: node.First(3), Settings: settings.Values{"timeout": timeout.String()}}, Keys: unsigned{},
			Rand: rand.New(rand.NewPCG(1, 1)), Nodes: func() node.Set { return node.First(3) },
		})
		var got client.Outcome
		conn.loop.Go(func(task *loop.Task) { got = client.Once(task, caller, "c1.1 write 0 1", 1, 4*timeout, timeout) })
		if conn.loop.Run(); got.Status != c.want || len(conn.asked) != c.sent {
			t.Errorf("%s: got %+v after asking %v", name, got, conn.asked)
		}
	}
}

type unsigned struct{ node.Keys }

func (unsigned) Sign([]byte) node.Signature { return "" }
