// Package chain is chain replication, from van Renesse and Schneider's "Chain
// Replication for Supporting High Throughput and Availability". The members stand in
// a row. A write enters at the head and is stored by each in turn, so at the tail it
// is committed, and the tail's state answers reads. A master takes failed nodes out
// and adds others at the end, and the data outlives all members but one.
//
// That is Vertical Paxos in which the write quorum is all members and a read quorum
// is any one, and it runs on the same packages, replica and master. The paper assumes
// that a node has stopped when the master says so. Here it may be only cut off, so a
// tail has to make sure that it still is the tail before it answers.
package chain

import (
	"slices"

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
			if next := slices.Index(v.Order, id) + 1; next < len(v.Order) {
				return node.SetOf(v.Order[next])
			}
			return 0
		},
		// The update propagation invariant: a member holds all that its successor does,
		// even after a power loss.
		Passes: func(stored, _ replica.Index) replica.Index { return stored },
		Decider: func(v *master.View) (node.ID, node.Set) {
			tail := v.Order[len(v.Order)-1]
			return tail, v.Quorums.Acceptors.Without(tail)
		},
		// Any one member can found the next chain, so each has to be asked. A lease would
		// spare that, but only as long as clocks are sound.
		Current: func(v *master.View, loyal node.Set) bool { return v.Quorums.Decides(loyal) },
	}
}

// row is the master.Scheme of a chain.
type row struct{}

func (row) Quorums(members node.Set, _ uint64) synod.Quorums {
	return synod.Quorums{Acceptors: members, Q1: 1, Q2: uint8(members.Len())}
}

func (row) Describe(v *master.View) *history.Config {
	c := &history.Config{Scheme: history.Chain}
	for _, id := range v.Order {
		c.Voters = append(c.Voters, id.Name())
	}
	return c
}
