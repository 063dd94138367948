// Package rounds runs an algorithm of the Heard-Of model on a real network, with one
// instance for each key. In that model all processes move in lockstep. In each round a
// process sends a message to every process, hears some of those sent to it, and takes
// its next state from them. Every fault is just a message that was not heard.
//
// Here each node keeps its own round, and a message counts only in the round that it was
// sent in. A node syncs its round and state before it sends, so a crash is no more than
// a time of silence. So every run is one of the lockstep model, and an algorithm knows
// nothing of timers, disks, clients or the trace.
package rounds

import (
	"math/rand/v2"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// Value is a client's whole command, so that the trace shows whose proposal won.
// Values are ordered as text.
type Value = smr.Command

// None is the paper's ⊥.
const None Value = ""

// Phase numbers the rounds of voting, each of which takes one or more sub-rounds of
// communication. It is the paper's φ plus one, because round 0 of a trace is the root.
type Phase uint64

// Vote is a value with the phase in which it was voted for. The zero Vote is none.
type Vote struct {
	Phase Phase
	Value Value
}

// Algorithm is one of the paper's figures.
type Algorithm struct {
	// SubRounds make up a phase.
	SubRounds []SubRound
	Family    Family
	// Adopt and Decide are the fewest processes that a new value and a decision rest on.
	// A round is given time to hear that many.
	Adopt, Decide int
	// Wait is the fewest that every round must hear, if safety depends on that. Such an
	// algorithm cannot skip a round, so a process that lags takes over the State of one
	// that is ahead. Its State must therefore follow from the last phase's messages alone.
	Wait int
}

// SubRound is one round of communication.
type SubRound struct {
	Topic Topic
	// Send must give the same message whenever it is asked. The zero Message is the dummy.
	Send func(p *Process, to node.ID) Message
	Next func(p *Process, heard *Heard)
}

// State has the variables of the paper's figures, of which each algorithm uses some.
// It is durable before any message that is computed from it leaves.
type State struct {
	// Prop and Cand start as the value that the process proposes.
	Prop, Cand Value
	// Rival is a second candidate, for a coin to choose between.
	Rival Value
	// Agreed is the paper's agreed_vote.
	Agreed Value
	MRU    Vote
	// Grounds says where a Cand that was found among MRU votes came from.
	Grounds Grounds
	// Coord is the coordinator, where each process chooses its own.
	Coord node.ID
}

// Grounds is a quorum, with the phase of its most recent vote.
type Grounds struct {
	Quorum node.Set
	Phase  Phase
}

// Process is what Send and Next see of one node, in one instance.
type Process struct {
	State
	ID      node.ID
	Members node.Set
	Phase   Phase
	Rand    *rand.Rand
	// Decision is None until Next sets it. Voters are those whose votes it counted, if any.
	Decision Value
	Voters   node.Set
}

// Majority reports whether s is more than half of the processes.
func (p *Process) Majority(s node.Set) bool { return 2*s.Len() > p.Members.Len() }

// Message is what one process tells another in one round.
type Message struct {
	Value, Vote Value
	MRU         Vote
}

// Start returns the state of a process that proposes v.
func Start(v Value) State { return State{Prop: v, Cand: v} }
