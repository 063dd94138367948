// Package byzantine makes liars of honest nodes. A Byzantine node is the protocol's
// own code inside a wrapper that holds that node's key and no other, and that stands
// between the code and the world. The protocol knows nothing of it.
//
// Half of the lies need no knowledge of the protocol: withholding, replaying, garbage,
// false replies to clients, and running the node twice, which makes it equivocate with
// flawless signatures. For the rest, each protocol has a Forger in a package below this one.
package byzantine

import (
	"math/rand/v2"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/history"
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
		Messages: honest.Messages.With(&envelope{}),
		Boot: func(env node.Env) node.Node {
			if !spec.Byzantine.Has(env.Self()) {
				return honest.Boot(env)
			}
			a := &Agent{Spec: spec, Notary: bft.NewNotary(env.Self(), spec.Members, env.Keys()), env: env}
			return newLiar(a, honest, forge(a))
		},
	}
}

// Agent is what a Forger can know and do.
type Agent struct {
	Spec node.Spec
	// Notary signs as this node only.
	Notary  *bft.Notary
	env     node.Env
	conduct clusters.Conduct
}

// Self returns the Byzantine node.
func (a *Agent) Self() node.ID { return a.env.Self() }

// Rand returns the node's own randomness.
func (a *Agent) Rand() *rand.Rand { return a.env.Rand() }

// Tells reports whether a lie has been ordered.
func (a *Agent) Tells(lie clusters.Lie) bool { return a.conduct.Lies&lie != 0 }

// Targets returns the honest nodes to lie to.
func (a *Agent) Targets() node.Set { return a.conduct.Targets }

// Plot returns a random number that is the same for the same topic, such as a round,
// on all Byzantine nodes, for as long as their orders stand.
func (a *Agent) Plot(topic uint64) uint64 {
	return rand.NewPCG(uint64(a.conduct.Seed), topic*0x9e3779b97f4a7c15).Uint64()
}

// Send sends a message that is a lie.
func (a *Agent) Send(lie clusters.Lie, to node.ID, m wire.Message) {
	a.confess(lie, to)
	a.env.Send(to, m)
}

func (a *Agent) confess(lie clusters.Lie, to node.ID) {
	a.env.Report(history.Event{Op: history.Lie, Value: lie.String(), For: to.Name()})
}

// Nudge returns a round near n or, at times, one in the far future.
func (a *Agent) Nudge(n uint64) uint64 {
	switch r := a.Rand(); r.IntN(8) {
	case 0:
		return n + 1<<(8+r.IntN(55))
	case 1:
		return ^uint64(r.IntN(2))
	case 2, 3, 4:
		return n - min(n, 1+r.Uint64N(2))
	default:
		return n + 1 + r.Uint64N(2)
	}
}

// Spoil returns a copy of a certificate that is short, has a forged seal, or names
// a signer twice. It may be given one too short to begin with, and pads that out.
func (a *Agent) Spoil(c bft.Certificate) bft.Certificate {
	r, out := a.Rand(), append(bft.Certificate{}, c...)
	if len(out) == 0 {
		return out
	}
	r.Shuffle(len(out), func(i, j int) { out[i], out[j] = out[j], out[i] })
	full := bft.Quorum(a.Spec.Members)
	out = out[:max(1, min(len(out), full)-1)]
	how := r.IntN(3)
	for how > 0 && len(out) < full {
		seal := out[0]
		if how == 1 {
			seal.Signer = (a.Spec.Members &^ out.Claimed()).Pick(r)
		}
		out = append(out, seal)
	}
	return out
}
