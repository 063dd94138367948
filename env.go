package adochaos

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wal"
)

// NodeID names a node. It counts from 1, stays below 32, and 0 is no node.
type NodeID int

// String returns the name that the node has in reports, such as "n1".
func (id NodeID) String() string { return fmt.Sprintf("n%d", int(id)) }

// Timer names one of a node's timers, from 0 to 7.
type Timer uint8

// Round names a proposal with up to four integers, which compare from the left. All but
// the last name the leader's reign, as in Raft's {term, index}. The empty Round is the root.
type Round []uint64

// Env is the whole world of one [Node], until that is killed.
type Env struct {
	host node.Env
	spec node.Spec
	log  *wal.Log[packet]
}

// Self returns this node.
func (e *Env) Self() NodeID { return NodeID(e.host.Self()) }

// Members returns all nodes in order, this one too.
func (e *Env) Members() []NodeID {
	var ids []NodeID
	for id := range e.spec.Members.All() {
		ids = append(ids, NodeID(id))
	}
	return ids
}

// Option returns the value of one of the [Protocol]'s Options.
func (e *Env) Option(name string) string {
	value, declared := e.spec.Settings[name]
	if !declared {
		panic(fmt.Sprintf("the option %q is not among the Protocol's Options", name))
	}
	return value
}

// Timeout returns the option "timeout": how long to wait for another node before giving up
// on it. Clients and faults are timed by it, so scale all timers by it too.
func (e *Env) Timeout() time.Duration { return e.spec.Timeout() }

// Now reads the node's own clock, which may drift and jump either way.
func (e *Env) Now() time.Duration { return e.host.Now() }

// Rand returns the node's source of randomness.
func (e *Env) Rand() *rand.Rand { return e.host.Rand() }

// Logf adds a line to the node's log in the report.
func (e *Env) Logf(format string, args ...any) { e.host.Log(fmt.Sprintf(format, args...)) }

// Send sends a copy of the message to a member, which may be this node.
func (e *Env) Send(to NodeID, message []byte) {
	if to < 1 || to > NodeID(node.MaxID) || !e.spec.Members.Has(node.ID(to)) {
		panic(fmt.Sprintf("cannot send to %v, which is no member", to))
	}
	if len(message) > maxMessage {
		panic(fmt.Sprintf("cannot send %d bytes at once: the limit is %d", len(message), maxMessage))
	}
	e.host.Send(node.ID(to), &packet{string(message)})
}

// SetTimer has the node's Timeout called once, after that long. It replaces t's deadline.
func (e *Env) SetTimer(t Timer, after time.Duration) { e.host.SetTimer(t.slot(), after) }

// StopTimer cancels t.
func (e *Env) StopTimer(t Timer) { e.host.StopTimer(t.slot()) }

func (t Timer) slot() node.Timer {
	if t >= node.MaxTimers {
		panic(fmt.Sprintf("there is no timer %d: they run from 0 to %d", t, node.MaxTimers-1))
	}
	return node.Timer(t)
}

// Store adds a copy of the record to the node's disk. A crash may lose it, and those after
// it, until a [Env.Sync] has called back.
func (e *Env) Store(record []byte) { e.log.Append(packet{string(record)}) }

// Replace swaps all stored records for these. A crash leaves the old ones or the new.
func (e *Env) Replace(records ...[]byte) {
	e.log.Reset()
	for _, record := range records {
		e.Store(record)
	}
}

// Sync calls then, unless it is nil, once all that was stored so far is durable. That may
// be before Sync returns. Calls come in the order in which they were asked for. If the disk
// fails the node is stopped, and started again when the fault ends.
func (e *Env) Sync(then func()) { e.log.Sync(then) }

// ReportAdd says that this node proposes the commands, which may be none, in a round that
// builds on parent. The tree is "" for a [Sequence]. Call it before the proposal is sent or
// stored.
func (e *Env) ReportAdd(tree string, round, parent Round, commands ...Command) {
	value := history.NoopValue
	if len(commands) > 0 {
		texts := make([]string, len(commands))
		for i, c := range commands {
			texts[i] = string(c)
		}
		value = strings.Join(texts, history.BatchSeparator)
	}
	e.host.Report(history.Event{Op: history.Add, Tree: tree, Round: round.traced(), Parent: parent.traced(), Value: value})
}

// ReportCommit says that a quorum has voted for the round. Call it before anything acts on that.
func (e *Env) ReportCommit(tree string, round Round) {
	e.host.Report(history.Event{Op: history.Commit, Tree: tree, Round: round.traced()})
}

func (r Round) traced() history.Round {
	if len(r) > history.MaxRoundParts || slices.Contains(r, math.MaxUint64) {
		panic(fmt.Sprintf("%v is no round: it takes up to %d integers below 2^64-1", r, history.MaxRoundParts))
	}
	return history.NewRound(r...)
}
