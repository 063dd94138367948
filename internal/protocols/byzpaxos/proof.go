package byzpaxos

import (
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// proof is a way to learn that a 1b message was sent (section 6). copies are the nodes
// that a message has come from, its own sender perhaps among them.
type proof interface {
	// audience returns those to whom an acceptor sends its own 1b for a ballot. Each of
	// them passes it on to onward.
	audience(r *replica, b Ballot) node.Set
	onward(r *replica) node.Set
	sign(r *replica, m *OneB)
	// authentic is false for a message that no honest node would send or pass on.
	authentic(r *replica, from node.ID, m *OneB) bool
	// convinces says whether this node knows that m was sent, and lasts whether all
	// honest nodes will, so that the leader may rely on it (BL2).
	convinces(r *replica, m *OneB, copies node.Set) bool
	lasts(r *replica, copies node.Set) bool
}

// direct is PCon's: only the leader needs to know.
type direct struct{}

func (direct) audience(r *replica, b Ballot) node.Set           { return node.SetOf(r.leader(b)) }
func (direct) onward(*replica) node.Set                         { return 0 }
func (direct) sign(*replica, *OneB)                             {}
func (direct) authentic(_ *replica, from node.ID, m *OneB) bool { return from == m.Sender }
func (direct) convinces(*replica, *OneB, node.Set) bool         { return true }
func (direct) lasts(*replica, node.Set) bool                    { return true }

// signatures is section 6.1: the leader shows the acceptors the signed messages.
type signatures struct{ direct }

func (signatures) onward(r *replica) node.Set { return r.others }
func (signatures) sign(r *replica, m *OneB)   { m.Sign(r.notary) }

func (signatures) authentic(r *replica, from node.ID, m *OneB) bool {
	leader := r.leader(m.Ballot)
	if from != leader && (from != m.Sender || r.self != leader) {
		return false
	}
	return from == r.self || r.notary.Verify(pledgeDomain, &m.Pledge, bft.Seal{Signer: m.Sender, Signature: m.Signature})
}

// relay is section 6.2: everyone tells everyone what it was sent, and nothing is signed.
type relay struct{}

func (relay) audience(r *replica, _ Ballot) node.Set        { return r.members }
func (relay) onward(r *replica) node.Set                    { return r.others }
func (relay) sign(*replica, *OneB)                          {}
func (relay) authentic(_ *replica, _ node.ID, m *OneB) bool { return m.Signature == "" }

func (relay) convinces(r *replica, m *OneB, copies node.Set) bool {
	return copies.Has(m.Sender) || copies.Len() > r.rules.faults
}

func (relay) lasts(r *replica, copies node.Set) bool { return copies.Len() > 2*r.rules.faults }
