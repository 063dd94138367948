package synod

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// Quorums says how many of the acceptors each step needs.
type Quorums struct {
	Acceptors node.Set
	// Q1 is the size for the first phase, and Q2 for the second.
	Q1, Q2 uint8
	// Fast is the size for a fast round, or 0 if there are none.
	Fast uint8
}

// Majorities returns the quorums of plain Paxos.
func Majorities(acceptors node.Set) Quorums {
	size := uint8(acceptors.Len()/2 + 1)
	return Quorums{Acceptors: acceptors, Q1: size, Q2: size}
}

// Elects reports whether the promises of s end the first phase.
func (q Quorums) Elects(s node.Set) bool { return (s & q.Acceptors).Len() >= int(q.Q1) }

// Decides reports whether the votes of s end the second phase.
func (q Quorums) Decides(s node.Set) bool { return (s & q.Acceptors).Len() >= int(q.Q2) }

// Meet returns an error unless every quorum of the first phase meets every quorum
// of the second.
func (q Quorums) Meet() error {
	if n := q.Acceptors.Len(); int(q.Q1)+int(q.Q2) <= n {
		return fmt.Errorf("q1 + q2 must be more than the number of acceptors, or a new leader can miss a decision: %d + %d is not more than %d",
			q.Q1, q.Q2, n)
	}
	return nil
}

// Describe returns q as it stands in a trace.
func (q Quorums) Describe() *history.Config {
	if q == Majorities(q.Acceptors) {
		return &history.Config{Scheme: history.Single, Voters: q.Acceptors.Names()}
	}
	return &history.Config{Scheme: history.Flexible, Voters: q.Acceptors.Names(), Promises: int(q.Q1), Quorum: int(q.Q2), Fast: int(q.Fast)}
}

// Code implements wire.Message.
func (q *Quorums) Code(c *wire.Coder) {
	wire.Uint(c, &q.Acceptors)
	wire.Uint(c, &q.Q1)
	wire.Uint(c, &q.Q2)
	wire.Uint(c, &q.Fast)
}
