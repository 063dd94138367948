package control

import (
	"net/netip"

	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Where a node listens and keeps its data, inside its container.
const (
	PeerPort   = 7000
	ClientPort = 7001
	DataDir    = "/data"
)

// PlanBits is the longest prefix that has room for a Plan.
const PlanBits = 26

// Plan gives every node a fixed address, so that faults and peers can name a
// node before it exists. Clients come in by way of the gateway.
type Plan struct {
	Subnet netip.Prefix `json:"subnet"`
}

// Gateway returns the engine's own address.
func (p Plan) Gateway() netip.Addr { return p.nth(1) }

// Addr returns a node's address.
func (p Plan) Addr(id node.ID) netip.Addr { return p.nth(1 + byte(id)) }

// Nodes returns the first and the last address that a node can have.
func (p Plan) Nodes() (first, last netip.Addr) { return p.Addr(1), p.Addr(node.MaxID) }

func (p Plan) nth(n byte) netip.Addr {
	a := p.Subnet.Masked().Addr().As4()
	a[3] += n
	return netip.AddrFrom4(a)
}
