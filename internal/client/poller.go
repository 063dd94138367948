package client

import (
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// Poller is the Caller for systems whose nodes may lie. It signs each command, sends
// it to every member, and waits until enough of them give the same result. It takes
// no node's word that a command was refused, so a call that times out is unknown.
type Poller struct {
	opts Options
	// convinces says whether some of the nodes must be honest.
	convinces func(node.Set) bool
	timeout   time.Duration
}

// NewPoller returns a Poller.
func NewPoller(opts Options, convinces func(node.Set) bool) *Poller {
	return &Poller{opts: opts, convinces: convinces, timeout: opts.Spec.Timeout()}
}

// Call implements Caller.
func (p *Poller) Call(t *loop.Task, c smr.Command, first node.ID, deadline time.Duration) Outcome {
	request := &smr.Request{Attempt: smr.Attempt(c.ID().Seq), Command: c, Signature: p.opts.Keys.Sign([]byte(c))}
	var (
		heard   node.Set
		results [node.MaxID + 1]smr.Result
	)
	for t.Now() < deadline {
		for id := range p.opts.Spec.Members.All() {
			p.opts.Conn.Send(id, request)
		}
		for until := min(deadline, t.Now()+p.timeout); ; {
			answer, ok := p.opts.Conn.Receive(t, until)
			if !ok {
				break
			}
			reply, _ := answer.Message.(*smr.Reply)
			if answer.Fate != clusters.Replied || reply == nil || reply.Attempt != request.Attempt || reply.Status != smr.Executed {
				continue
			}
			heard, results[answer.From] = heard.With(answer.From), reply.Result
			var agreeing node.Set
			for id := range heard.All() {
				if results[id] == reply.Result {
					agreeing = agreeing.With(id)
				}
			}
			if p.convinces(agreeing) {
				return Outcome{Status: Executed, Result: reply.Result, Node: answer.From}
			}
		}
	}
	return Outcome{Node: first}
}
