// Package node is the interface between a protocol and its host. A protocol is
// a deterministic state machine: it gets messages, client requests and timeouts,
// one at a time, and acts only through its Env. So the same code runs in a
// container and in the simulator.
package node

import (
	"math/rand/v2"
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/settings"
)

// Spec says which protocol to run and how. Every node of a run gets the same.
type Spec struct {
	System string `json:"system"`
	// Members is the membership at the start. Other nodes wait to be added.
	Members  Set             `json:"members"`
	Settings settings.Values `json:"settings"`
	Bug      string          `json:"bug,omitempty"`
	Seed     uint64          `json:"seed"`
	// Byzantine holds the nodes that may lie. It is for their wrapper and for the
	// checks, and is empty in the Spec that a protocol gets.
	Byzantine Set `json:"byzantine,omitempty"`
}

// Protocol is what a host needs to run a Spec.
type Protocol struct {
	// Messages lists all that travels between nodes, and to and from clients.
	Messages wire.Table
	// Boot starts a node from whatever its disk holds.
	Boot func(Env) Node
}

// Node is one running member of a protocol. Messages may be lost, delayed,
// duplicated and reordered, but the sender is who it is said to be. In the
// simulator all parties share one copy of a message, so nobody may change a
// message, or anything that it points to, once it is sent.
type Node interface {
	Receive(from ID, m wire.Message)
	// Request takes a client's message. These are never duplicated.
	Request(from Client, m wire.Message)
	Timeout(t Timer)
}

// Client names a client. It counts from 1.
type Client uint32

// Timer names one of a node's timers, from 0 up to MaxTimers-1.
type Timer uint8

// MaxTimers is the number of timers that a node has.
const MaxTimers = 8

// HostTimers is the number that a host keeps, which has room for a node run twice.
const HostTimers = 2*MaxTimers + 1

// Env is a node's whole world.
type Env interface {
	Self() ID
	// Now reads the node's own clock, which may drift and jump either way.
	Now() time.Duration
	// Send sends m to another node, or to this one.
	Send(to ID, m wire.Message)
	Reply(to Client, m wire.Message)
	// SetTimer replaces t's deadline. Timers run on the node's own clock, but a
	// jump backward does not delay them.
	SetTimer(t Timer, after time.Duration)
	StopTimer(t Timer)
	Rand() *rand.Rand
	Disk() Disk
	Keys() Keys
	// Report adds an event to the trace, with Node filled in. Call it before
	// sending or storing anything that acts on the event.
	Report(e history.Event)
	Log(line string)
	// Halt stops the node because its disk failed it. It does not return.
	Halt(cause error)
}

// Broadcast sends m to each of the nodes, in order.
func Broadcast(env Env, to Set, m wire.Message) {
	for id := range to.All() {
		env.Send(id, m)
	}
}

// Jitter returns a random wait from d up to twice that, so that rivals seldom move at once.
func Jitter(env Env, d time.Duration) time.Duration {
	return d + time.Duration(env.Rand().Int64N(int64(d)))
}

// Disk is a node's one file. At most one write may be under way. Until done is
// called, the data must not change, and a power loss may keep any prefix of it,
// perhaps followed by zeros. Protocols use it through package wal.
type Disk interface {
	// Load returns the file, of which the end may not be durable yet.
	Load() ([]byte, error)
	// Append adds data and syncs the whole file.
	Append(data []byte, done func(error))
	// Replace swaps the file for data, atomically and durably.
	Replace(data []byte, done func(error))
}
