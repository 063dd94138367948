// Package client gets a command executed by a cluster, and says honestly what
// became of it. A command keeps its identity through all attempts, so that it runs
// at most once. It has failed only if every attempt is known to have had no
// effect; in any doubt its fate is unknown.
package client

import (
	"math/rand/v2"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// Caller is one client of a system. It makes one call at a time.
type Caller interface {
	// Call tries until the deadline, beginning with the node first.
	Call(t *loop.Task, c smr.Command, first node.ID, deadline time.Duration) Outcome
}

// Connector is a Caller that may be slow to start, and so does that before the test.
type Connector interface {
	Connect(t *loop.Task, to node.ID, timeout time.Duration)
}

// Options are what a Caller is made from.
type Options struct {
	Conn clusters.Conn
	Spec node.Spec
	Rand *rand.Rand
	Keys node.Keys
	// Nodes returns the nodes that have been started so far, removed ones too.
	Nodes func() node.Set
}

// Status says whether a call took effect.
type Status uint8

// The fates of a call.
const (
	Unknown Status = iota
	Executed
	// Rejected means that the call had no effect, and never will.
	Rejected
	// Broken means that the client itself failed, so that nothing is known, even of a read.
	Broken
)

// Outcome is the end of a call.
type Outcome struct {
	Status Status
	Result smr.Result
	// Node is the node that answered, or else the last that was asked.
	Node node.ID
	// Reason, if set, says why the call was not executed.
	Reason string
}
