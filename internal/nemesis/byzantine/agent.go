package byzantine

import (
	"math/rand/v2"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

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
