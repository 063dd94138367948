package history

import (
	"strings"
	"time"
)

// TracePrefix opens a trace event on a node's standard output.
const TracePrefix = "adochaos:"

// Node is a node's name.
type Node string

// In returns the node's name among those of several consensus groups.
func (n Node) In(object string) Node {
	if object == "" {
		return n
	}
	return Node(object) + "." + n
}

// Within undoes In, and reports whether the node is of that group.
func (n Node) Within(object string) (Node, bool) {
	local, ok := strings.CutPrefix(string(n), string(Node("").In(object)))
	return Node(local), ok
}

// EventOp says what a trace event reports.
type EventOp string

// The trace vocabulary. Add and Commit are all that a system must report.
//
// An epoch is one leader's reign: a term, ballot or view. Where rounds are
// [epoch, position], as in Raft, Promise and Elect name the epoch alone.
const (
	// Add proposes Value in Round as a child of Parent. Voters, if given, is the
	// quorum that allowed the proposal. With Config it changes the membership,
	// for this round and its descendants. In a log of single-decree trees, where
	// its Value is ConfigValue, it does so for the later slots.
	Add EventOp = "add"
	// Commit says that the quorum Voters voted for Round.
	Commit EventOp = "commit"
	// Vote says that the node durably accepted Round, and with it Round's
	// ancestors of the same epoch.
	Vote EventOp = "vote"
	// Endorse says that the node durably backs Value as the one proposal of Round, having
	// found it safe. Where leaders may lie, a quorum's endorsements make the proposal.
	// Voters, if given, are those whose last votes it chose Value from.
	Endorse EventOp = "endorse"
	// Promise says that the node durably backs the candidate For in the epoch
	// Round, and will vote in no earlier epoch.
	Promise EventOp = "promise"
	// Elect says that the node leads the epoch Round by the promises of Voters,
	// and builds on Parent.
	Elect EventOp = "elect"
	// Timeout says that the node gave up on the epoch Round. Parent, if given, is
	// the highest certified round that it named in its message.
	Timeout EventOp = "timeout"
	// Expire says that the node holds a timeout certificate: the quorum Voters gave up
	// on Round, and Parent is the highest round that they named.
	Expire EventOp = "expire"
	// Configure gives the Config in force at the root.
	Configure EventOp = "config"
	// Apply says that the node's state machine executed Value, from Round. In a
	// log of single-decree trees, the Config of an Apply or a Restore is the one that
	// the node goes by in the later slots.
	Apply EventOp = "apply"
	// Restore says that the node's state machine now holds the state after
	// Round, from a restart or a snapshot. The root is the empty state.
	Restore EventOp = "restore"
	// Appoint says that a master gave the epoch Round to the leader For, with the
	// membership Config, as in Vertical Paxos. Parent is the last epoch that it had
	// activated, or the root, and the leader needs the promises of a quorum of that one.
	Appoint EventOp = "appoint"
	// Activate says that a master let Round's epoch commit, because the quorum
	// Voters had voted for Round.
	Activate EventOp = "activate"
	// Input says that the node, or else For, durably gave a chain of commands to the tree
	// turtle Round: the first Parent that the node has decided, and then those in Value.
	Input EventOp = "input"
	// Output says that the node holds an output of a turtle. Parent and Value give its
	// chain u, and Round is the turtle's number and the length of u's prefix d.
	Output EventOp = "output"
	// Lie says that a Byzantine node told the lie Value to For, and Reject that an honest
	// one dropped a message of For, for the reason Value. They are counted, and not checked.
	Lie    EventOp = "lie"
	Reject EventOp = "reject"
)

// The values of an Add that no client asked for. Any other value is a client's
// command, or several joined by BatchSeparator.
const (
	NoopValue      = "noop"
	ConfigValue    = "config"
	BatchSeparator = ";"
)

// MasterTree is the tree of a master's own decisions, if it is replicated.
const MasterTree = "master"

// Event is one line of a trace.
type Event struct {
	// Time is when the harness saw the event. It places the event on a chart and
	// decides nothing, because nodes share no clock.
	Time time.Duration `json:"time,omitempty"`
	Node Node          `json:"node"`
	// Object is the node's consensus group, in a run that has several. The harness fills it in.
	Object string  `json:"object,omitempty"`
	Op     EventOp `json:"op"`
	Tree   string  `json:"tree,omitempty"`
	Round  Round   `json:"round,omitzero"`
	Value  string  `json:"value,omitempty"`
	Parent Round   `json:"parent,omitzero"`
	For    Node    `json:"for,omitempty"`
	// Fast marks a Vote or Commit of a fast round, in which each node may vote for
	// another Value and a commit needs a larger quorum.
	Fast bool `json:"fast,omitempty"`
	// Voters and Config are never changed once reported, so they may be kept. Nil Voters
	// claim nothing, and empty ones claim that nobody makes a quorum.
	Voters []Node  `json:"voters,omitzero"`
	Config *Config `json:"config,omitempty"`
}
