// Package byzantine makes liars of honest nodes. A Byzantine node is the protocol's
// own code inside a wrapper that holds that node's key and no other, and that stands
// between the code and the world. The protocol knows nothing of it.
//
// Half of the lies need no knowledge of the protocol: withholding, replaying, splicing,
// garbage, false replies to clients, and running the node twice, which makes it equivocate
// with flawless signatures. For the rest, each protocol has a Forger in a package below this one.
package byzantine

import (
	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// Forger tells the lies that depend on what a protocol's messages mean. It must never
// change a message, only make new ones. Like a node, it keeps its memory bounded.
type Forger interface {
	// Hear takes each message that the node receives, before the honest code does, and
	// each that the honest code sends, as one from itself. It is called whatever the
	// orders, so that there is a past to lie about. It may act through its Agent.
	Hear(from node.ID, m wire.Message)
	// Twist returns what to send a target in place of m, or nil if that lie does not
	// apply to m. The lie is Equivocate, FalsePast, StaleParent, Shift or BadCertificate.
	Twist(lie clusters.Lie, to node.ID, m wire.Message) wire.Message
}

// Wrap returns the protocol in which the nodes in spec.Byzantine take orders.
func Wrap(honest node.Protocol, spec node.Spec, forge func(*Agent) Forger) node.Protocol {
	if spec.Byzantine == 0 {
		return honest
	}
	return node.Protocol{
		Messages: honest.Messages.With(&twinMail{}),
		Boot: func(env node.Env) node.Node {
			if !spec.Byzantine.Has(env.Self()) {
				return honest.Boot(env)
			}
			a := &Agent{Spec: spec, Notary: bft.NewNotary(env.Self(), spec.Members, env.Keys()), env: env}
			return newLiar(a, honest, forge(a))
		},
	}
}
