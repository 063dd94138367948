package adochaos

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strconv"
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/systems"
)

// Program is a [System] that runs as it is in containers, with a client in Go. Its fields
// mean what the keys of a system.yaml do, and take the same templates.
type Program struct {
	// Name is what the command line calls it.
	Name string
	// Help describes it in a line.
	Help string
	// Nodes is the size of the cluster unless --nodes says otherwise. With 0 it is 3.
	Nodes int
	// Timeout is about how long the system takes to miss a leader. With 0 it is a second.
	Timeout time.Duration
	// Options holds the default of each option that --set may change.
	Options map[string]string

	// Image names an image that Docker has.
	Image string
	// Binaries are programs of this machine, each of which is packed with its libraries.
	Binaries []string
	// Command starts a node. With Serve it holds only the arguments.
	Command []string
	// Serve, if set, is the node. It is called in each container, which runs this very
	// binary, and should not return.
	Serve func(args []string) error
	// Env is added to a node's environment.
	Env map[string]string
	// Files are written to a node's data directory before it first starts.
	Files map[string]string
	// Ports are those that clients need, by name.
	Ports map[string]uint16
	// Ready is a command that succeeds once a node is ready. Open Ports are enough without it.
	Ready []string
	// Trace says what the trace lines on a node's output report, if there are any.
	Trace Trace
	// Leader is a command that prints the leader's name or address.
	Leader []string
	// AddMember and RemoveMember are the commands that the nemesis reconfigure needs.
	AddMember, RemoveMember []string

	// Connect makes one client, which should talk to the target's Node alone.
	Connect func(ctx context.Context, target Target) (Client, error)

	_ struct{}
}

// Target is what a [Client] connects to.
type Target struct {
	// Node is the client's own among the Members.
	Node    Member
	Members []Member
	// Options holds the value of each of the [Program]'s.
	Options map[string]string

	_ struct{}
}

// Member is where a node can be reached.
type Member struct {
	// Name and IP are how other nodes know it.
	Name, IP string
	// Ports holds the host:port at which a client reaches each of the [Program]'s. Docker
	// accepts a connection there even if the node is down.
	Ports map[string]string

	_ struct{}
}

// Client works on registers, one operation at a time. Values are above 0, and 0 stands for a
// key that was never written. Each call makes a single attempt and heeds its context. An error
// means that it may still take effect, unless the error wraps [ErrNoEffect].
type Client interface {
	Read(ctx context.Context, key int64) (value int64, err error)
	Write(ctx context.Context, key, value int64) error
	// CompareAndSet writes the value if the key holds expect, and reports whether it did.
	CompareAndSet(ctx context.Context, key, expect, value int64) (bool, error)
	// Close may come while a call that has hung is under way.
	Close() error
}

// ErrNoEffect marks an operation that certainly had no effect, and never will.
var ErrNoEffect = outside.ErrNoEffect

func (p Program) row() (systems.System, error) {
	d := &outside.Definition{
		Name: p.Name, Help: p.Help, Nodes: p.Nodes, Timeout: settings.Duration(p.Timeout), Options: p.Options,
		Image: p.Image, Binaries: p.Binaries, Main: p.Serve, Env: p.Env, Files: p.Files, Ports: p.Ports,
		Ready: outside.Probe{Command: p.Ready}, Leader: outside.Action{Command: p.Leader},
		AddMember: outside.Action{Command: p.AddMember}, RemoveMember: outside.Action{Command: p.RemoveMember},
		Connect: p.connect,
	}
	if p.Serve != nil || len(p.Command) > 0 {
		d.Processes = []outside.Process{{Command: p.Command, Self: p.Serve != nil}}
	}
	var err error
	// Lines that come although none were promised are still checked.
	traces, known := map[Trace]outside.Trace{NoTrace: outside.MaybeTrace, Sequence: outside.SMRTrace, Slots: outside.SingleDecreeTrace}, false
	if d.Trace, known = traces[p.Trace]; !known {
		err = fmt.Errorf("there is no Trace %d", p.Trace)
	}
	if p.Connect == nil {
		err = errors.Join(err, errors.New("it has no Connect"))
	}
	return systems.Outside(d), err
}

func (p Program) connect(ctx context.Context, t outside.Target) (outside.Client, error) {
	member := func(n outside.Node) Member { return Member{Name: n.Name, IP: n.IP, Ports: maps.Clone(n.Ports)} }
	target := Target{Node: member(t.Node), Options: maps.Clone(t.Options)}
	for _, n := range t.Members {
		target.Members = append(target.Members, member(n))
	}
	c, err := p.Connect(ctx, target)
	if err != nil {
		return nil, err
	}
	if c == nil {
		return nil, fmt.Errorf("%w: Connect returned no Client", outside.ErrBroken)
	}
	return registers{c}, nil
}

// registers is a Client as the harness calls it.
type registers struct{ Client }

func (r registers) Do(ctx context.Context, op outside.Op) (outside.Reply, error) {
	switch op.F {
	case history.Read:
		value, err := r.Read(ctx, op.Key)
		return outside.Reply{Found: value != 0, Value: strconv.FormatInt(value, 10)}, err
	case history.Write:
		return outside.Reply{}, r.Write(ctx, op.Key, op.Value)
	default:
		swapped, err := r.CompareAndSet(ctx, op.Key, op.Expect, op.Value)
		if err == nil && !swapped {
			err = outside.ErrMismatch
		}
		return outside.Reply{}, err
	}
}
