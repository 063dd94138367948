// Package vertical is Vertical Paxos, from Lamport, Malkhi and Zhou's "Vertical Paxos
// and Primary-Backup Replication". Other protocols change their members between two
// slots of the log. This one changes them between two ballots, for all slots at
// once: a master gives each ballot its leader, its acceptors and its quorum sizes.
//
// Read and write quorums of one ballot meet, but those of two ballots need not. So a
// leader gathers its promises by the sizes of the last active ballot, not by its own,
// and commits nothing until the master has made its ballot the active one. Packages
// replica and master do that. Here the leader sends to all and counts their votes.
package vertical

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/master"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/vertical/replica"
)

func soundRules() replica.Rules {
	return replica.Rules{
		Rules: synod.Sound(),
		Feeds: func(v *master.View, id node.ID) node.Set {
			if id != v.Order[0] {
				return 0
			}
			return v.Quorums.Acceptors.Without(id)
		},
		// The leader's own copy counts like any other, so it need not be stored first.
		Passes:  func(_, received replica.Index) replica.Index { return received },
		Decider: func(v *master.View) (node.ID, node.Set) { return v.Order[0], 0 },
		// The next ballot needs a read quorum of this one, which meets any write quorum.
		Current: func(v *master.View, loyal node.Set) bool { return v.Quorums.Decides(loyal) },
	}
}

// writeQuorum says how the master chooses the size of a ballot's write quorums.
type writeQuorum string

const (
	majority writeQuorum = "majority"
	// all is primary-backup replication: any one survivor is a read quorum.
	all writeQuorum = "all"
	one writeQuorum = "one"
	// rotating goes through all sizes, one for each ballot.
	rotating writeQuorum = "rotating"
)

// Quorums implements master.Scheme. Read quorums are the smallest that will do.
func (w writeQuorum) Quorums(members node.Set, nth uint64) synod.Quorums {
	n := members.Len()
	size := n/2 + 1
	switch w {
	case all:
		size = n
	case one:
		size = 1
	case rotating:
		size = n - int(nth%uint64(n))
	}
	return synod.Quorums{Acceptors: members, Q1: uint8(n + 1 - size), Q2: uint8(size)}
}

// Describe implements master.Scheme.
func (writeQuorum) Describe(v *master.View) *history.Config { return v.Quorums.Describe() }
