package clusters

import (
	"math/bits"

	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Conduct is what a Byzantine node is ordered to do. All of them get the same order,
// which is how they collude. With the zero Conduct they follow the protocol.
type Conduct struct {
	Lies Lie `json:"lies,omitempty"`
	// Targets are the honest nodes that are lied to.
	Targets node.Set `json:"targets,omitempty"`
	// While Twin is not empty, the node runs twice. The copy deals with the honest
	// nodes in Twin, and the original with those in Original. The sets may overlap.
	Twin     node.Set `json:"twin,omitempty"`
	Original node.Set `json:"original,omitempty"`
	Seed     uint32   `json:"seed,omitempty"`
}

// Corruptible is a node that takes such orders.
type Corruptible interface{ Behave(Conduct) }

// Lie is a kind of Byzantine act or, with several bits, a set of them.
type Lie uint16

// The lies.
const (
	// Equivocate proposes different things for one round.
	Equivocate Lie = 1 << iota
	// VoteAll votes for every proposal, whatever the rules say.
	VoteAll
	// FalsePast lies about earlier votes and locks.
	FalsePast
	// StaleParent proposes as if later rounds had not happened.
	StaleParent
	Withhold
	Replay
	// Shift changes a round or a value a little, or a round by very much, and signs that.
	Shift
	// BadCertificate sends one that is short, forged, or has a signer twice.
	BadCertificate
	// Splice sends a message with one part of an earlier one.
	Splice
	Garbage
	LieToClients
	// AllLies is the set of them all.
	AllLies Lie = 1<<iota - 1
)

// String names one lie.
func (l Lie) String() string {
	return [...]string{
		"equivocate", "vote-all", "false-past", "stale-parent", "withhold", "replay", "shift", "bad-certificate", "splice", "garbage", "lie-to-clients",
	}[bits.TrailingZeros16(uint16(l))]
}
