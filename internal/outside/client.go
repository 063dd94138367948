package outside

import (
	"context"
	"errors"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

// Node is where a node can be reached.
type Node struct {
	// Name is n1, n2 and so on, which is also its host name among the nodes.
	Name string `json:"name"`
	// Index counts from 1.
	Index int `json:"-"`
	// IP is its address among the nodes.
	IP string `json:"ip"`
	// Ports holds, for each of the definition's Ports, the host:port at which this
	// machine reaches it. Docker's proxy accepts a connection there even if the node is
	// down. Templates have no Ports.
	Ports map[string]string `json:"ports"`
}

// Target is what a client connects to.
type Target struct {
	// Node is the member that the client is pinned to. A replay may name one that is not
	// among Members.
	Node    Node
	Members []Node
	// Options are the values of the test's options.
	Options settings.Values
	// Log adds a line to the clients' log. Any goroutine may call it.
	Log func(line string)
}

// Client is one client's connection. It is given one operation at a time.
type Client interface {
	// Do makes one attempt, and returns by the context's deadline. An error means that
	// the operation may or may not take effect, unless it wraps ErrMismatch or
	// ErrNoEffect. The Client is used again after any error but ErrBroken.
	Do(ctx context.Context, op Op) (Reply, error)
	// Close may be called while a Do that has hung, or has been cancelled, is under way.
	Close() error
}

// Op is an operation on a register.
type Op struct {
	// F is history.Read, history.Write or history.CAS.
	F   history.Func
	Key int64
	// Value is what to write, which is above 0. Expect is what a compare-and-set must
	// find, and 0 if the key must not exist.
	Value, Expect int64
	// Command is the same with its identity, as the history has it.
	Command smr.Command
}

// Reply is what a read found. Other operations return the zero Reply.
type Reply struct {
	Found bool
	// Value is the number in decimal, or whatever else the system returned.
	Value string
}

// The errors that say more than "it may have taken effect".
var (
	// ErrMismatch is a compare-and-set that found another value, or none.
	ErrMismatch = errors.New("mismatch")
	// ErrNoEffect is an operation that certainly had no effect, and never will. An
	// error of Connect counts as one, unless it is ErrBroken.
	ErrNoEffect = errors.New("no effect")
	// ErrBroken is a fault of the client itself. The run cannot be valid.
	ErrBroken = errors.New("the client is broken")
)
