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
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/settings"
)

// fate is what becomes of one attempt. It returns false for silence.
type fate func(to node.ID, r *smr.Request) (clusters.Answer, bool)

// fated is a connection whose attempts meet a list of fates, and then the last again.
type fated struct {
	clusters.Mailbox
	loop  *loop.Loop
	fates []fate
	asked []node.ID
}

func (c *fated) Send(to node.ID, m wire.Message) {
	next := c.fates[min(len(c.asked), len(c.fates)-1)]
	c.asked = append(c.asked, to)
	if answer, ok := next(to, m.(*smr.Request)); ok {
		answer.From = to
		c.loop.After(time.Millisecond, func() { c.Put(answer) })
	}
}

func TestACallFailsOnlyIfEveryAttemptHadNoEffect(t *testing.T) {
	reply := func(status smr.Status, leader node.ID) fate {
		return func(_ node.ID, r *smr.Request) (clusters.Answer, bool) {
			return clusters.Answer{Message: &smr.Reply{Attempt: r.Attempt, Status: status, Leader: leader}}, true
		}
	}
	var (
		refused = reply(smr.Refused, 0)
		silence = func(node.ID, *smr.Request) (clusters.Answer, bool) { return clusters.Answer{}, false }
		broken  = func(node.ID, *smr.Request) (clusters.Answer, bool) {
			return clusters.Answer{Fate: clusters.Broken}, true
		}
		undelivered = func(_ node.ID, r *smr.Request) (clusters.Answer, bool) {
			return clusters.Answer{Fate: clusters.Undelivered, Message: r}, true
		}
		stray = func(node.ID, *smr.Request) (clusters.Answer, bool) {
			return clusters.Answer{Message: &smr.Reply{Attempt: 999}}, true
		}
	)
	for name, c := range map[string]struct {
		fates []fate
		want  client.Status
	}{
		"redirected":             {[]fate{reply(smr.Refused, 3), reply(smr.Executed, 0)}, client.Executed},
		"refused":                {[]fate{refused}, client.Rejected},
		"never delivered":        {[]fate{undelivered, refused}, client.Rejected},
		"one went unanswered":    {[]fate{silence, refused}, client.Unknown},
		"one connection broke":   {[]fate{broken, refused}, client.Unknown},
		"one was abandoned":      {[]fate{reply(smr.Abandoned, 0), refused}, client.Unknown},
		"another call's success": {[]fate{stray, refused}, client.Unknown},
	} {
		conn := &fated{loop: loop.NewVirtual(), fates: c.fates}
		seeker := client.NewSeeker(client.Options{
			Conn: conn, Spec: node.Spec{Settings: settings.Values{"timeout": "300ms"}},
			Rand: rand.New(rand.NewPCG(1, 1)), Nodes: func() node.Set { return node.First(3) },
		})
		var got client.Outcome
		conn.loop.Go(func(task *loop.Task) { got = seeker.Call(task, "c1.1 write 0 1", 1, time.Second) })
		if conn.loop.Run(); got.Status != c.want || got.Status == client.Executed && got.Node != 3 {
			t.Errorf("%s: got %+v after asking %v", name, got, conn.asked)
		}
	}
}
