// Package clusters says what the harness needs from a place where nodes run.
// The packages docker and sim provide it. All methods but Close are called on
// the run's loop, and all callbacks come on it too.
package clusters

import (
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Cluster runs nodes and breaks them. A method returns once its effect holds,
// and acts on a set of nodes as nearly at once as it can. It leaves alone a node
// that is already in the state asked for, or that has just exited by itself.
// Calls that change nodes or the network never overlap.
type Cluster interface {
	// Start boots nodes, making those that are new. A node that ran before keeps
	// its disk, its address and the network faults around it. A node that exits
	// while booting is no error here: the Observer hears of it.
	Start(t *loop.Task, nodes node.Set) error
	// Kill ends processes, paused or not, with no warning. What they wrote
	// survives, synced or not.
	Kill(t *loop.Task, nodes node.Set) error
	Pause(t *loop.Task, nodes node.Set) error
	Resume(t *loop.Task, nodes node.Set) error
	// SetNetwork replaces all faults on the links between nodes, including those
	// of nodes that are yet to be made. Clients always reach every node.
	SetNetwork(t *loop.Task, n Network) error
	// Dial returns the connection of one client to all present and future nodes.
	Dial(c node.Client) Conn
	// ClientKeys returns the keys with which clients sign.
	ClientKeys() node.Keys
	// Stop ends every node for good, and returns once the Observer has had all their
	// events. Only Close may follow.
	Stop(t *loop.Task) error
	// Close removes all that the cluster made. It is called after the loop has
	// stopped, whatever was under way.
	Close() error
}

// Hardware is a Cluster whose nodes' clocks, disks and power can be made to fail.
type Hardware interface {
	// SetConditions applies to the node now, or when it next runs if it is paused
	// or down, and to all its later boots.
	SetConditions(t *loop.Task, id node.ID, c Conditions) error
	// CutPower kills the nodes, if they are up, and loses or tears what they have
	// not synced. The seed decides how.
	CutPower(t *loop.Task, nodes node.Set, seed uint64) error
}

// Observer hears what nodes do.
type Observer interface {
	// Event takes a trace event, whose Time it fills in. It does not keep e.
	Event(e *history.Event)
	Log(id node.ID, line string)
	// Exited reports a node that ended without being killed.
	Exited(id node.ID, e Exit)
	// Trouble reports something that the cluster failed to do or see. The run
	// cannot be valid, and ends at once if err is an ErrBackend.
	Trouble(err error)
}

// Exit is how a node ended by itself.
type Exit struct {
	// Halted means that it stopped on purpose, because its disk failed it.
	Halted bool   `json:"halted,omitempty"`
	Reason string `json:"reason"`
}

// Network holds the links that are at fault. All others are sound.
type Network map[Edge]Link

// Edge is one direction between two nodes.
type Edge struct{ From, To node.ID }

// Link is what happens to each packet on an Edge.
type Link struct {
	Cut bool `json:"cut,omitempty"`
	// Loss, Duplicate and Reorder are chances from 0 to 1. A reordered packet is
	// held back so that later ones pass it.
	Loss      float64 `json:"loss,omitempty"`
	Duplicate float64 `json:"duplicate,omitempty"`
	Reorder   float64 `json:"reorder,omitempty"`
	// Each packet waits for Delay plus a random part of Jitter.
	Delay  time.Duration `json:"delay,omitempty"`
	Jitter time.Duration `json:"jitter,omitempty"`
}

// Conditions are the faults in one node's hardware. The zero value has none.
type Conditions struct {
	Clock Clock `json:"clock,omitzero"`
	Disk  Disk  `json:"disk,omitzero"`
	// Conduct matters only to a Corruptible node.
	Conduct Conduct `json:"conduct,omitzero"`
}

// Clock is what is wrong with a node's clock.
type Clock struct {
	Offset time.Duration `json:"offset,omitempty"`
	// Drift is the seconds gained each second. It is above -1.
	Drift float64 `json:"drift,omitempty"`
	// Strobe is added to the clock in every other Period.
	Strobe time.Duration `json:"strobe,omitempty"`
	Period time.Duration `json:"period,omitempty"`
}

// Disk is what is wrong with a node's disk.
type Disk struct {
	// SlowBy is added to every sync.
	SlowBy   time.Duration `json:"slow_by,omitempty"`
	FailSync bool          `json:"fail_sync,omitempty"`
	Full     bool          `json:"full,omitempty"`
	// FlipBit, if not 0, picks a bit of the file that reads back wrong.
	FlipBit uint64 `json:"flip_bit,omitempty"`
}
