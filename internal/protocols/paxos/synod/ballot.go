package synod

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Ballot numbers a proposer's attempt. Its last two decimal digits name its owner,
// so 302 is a ballot of n2. Ballot 0 is nobody's, and lies below all others.
type Ballot uint64

const owners = 100

// Owner returns the one node that may propose in b.
func (b Ballot) Owner() node.ID { return node.ID(b % owners) }

// Next returns owner's lowest ballot above b.
func (b Ballot) Next(owner node.ID) Ballot {
	next := b - b%owners + Ballot(owner)
	if next <= b {
		next += owners
	}
	return next
}

// Round returns b as it stands in a trace. Ballot 0 is the root.
func (b Ballot) Round() history.Round { return history.NewRound(uint64(b)) }
