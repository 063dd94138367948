// Package outside describes a system that is a program of its own, and not a protocol
// on our host. A Definition says what to put in each node's container, how to start it
// and how to talk to it. A system.yaml fills one in, and so can Go code:
//
//	row := systems.Outside(&outside.Definition{
//		Name:      "kv",
//		Binaries:  []string{"kvd"},
//		Processes: []outside.Process{{Command: []string{
//			"kvd", "--id={{.Name}}", "--dir={{.Data}}", `--peers={{list .Members "{name}={ip}:7000"}}`,
//		}}},
//		Ports:   map[string]uint16{"client": 7001},
//		Connect: func(ctx context.Context, t outside.Target) (outside.Client, error) {
//			return dial(ctx, t.Node.Ports["client"])
//		},
//	})
//
// The row has the nemeses partition, packet, kill and pause, and reconfigure if the
// definition can add and remove members. Its Options and Inside checks may be changed
// like those of any row. Strings marked as templates are text/template over a Scope.
//
// A program that is compiled into this binary, such as a thin node around a library,
// is a Process with Self set, which runs the definition's Main.
//
// The container's first process is our supervisor. It starts the processes, passes on
// their output, and kills or freezes them all at once. A line of output that holds
// "adochaos:" and a JSON object is a trace event. Whatever a process has written when
// it is killed still reaches the harness.
package outside

import (
	"context"
	"time"

	"github.com/adochaos/adochaos/internal/settings"
)

// The defaults of a Definition.
const (
	DefaultNodes   = 3
	defaultData    = "/data"
	DefaultTimeout = time.Second
	defaultWithin  = 30 * time.Second
)

// Definition describes a system. All but its functions are stored with each run.
type Definition struct {
	Name string `json:"name"`
	Help string `json:"help,omitempty"`
	// Dir is where relative paths on this machine start, and where Client runs. If it
	// is empty, that is the working directory.
	Dir string `json:"dir,omitempty"`
	// Nodes is the usual size of a cluster.
	Nodes int `json:"nodes,omitempty"`
	// Timeout is the default of the option timeout: about how long the system takes to
	// miss a leader. Faults are timed by it, and an operation may take four.
	Timeout settings.Duration `json:"timeout,omitempty"`
	// Options are what --set may change, with their defaults. Templates find them in .Set.
	Options map[string]string `json:"options,omitempty"`

	// Image names an image that the engine has, and Build a directory with a Dockerfile.
	// With neither, the image holds this program, Binaries and Copy. All are templates
	// that know only .Set.
	Image string `json:"image,omitempty"`
	Build string `json:"build,omitempty"`
	// Binaries are paths, or names on PATH. Each is packed with its libraries or, if it
	// is a script, with its interpreter. In the container it is on PATH, in BinDir.
	Binaries []string `json:"binaries,omitempty"`
	// Copy maps a path in the image to a file or directory of this machine.
	Copy map[string]string `json:"copy,omitempty"`

	// Processes make up a node. If one exits, the node has crashed. With none, the
	// image's own command runs.
	Processes []Process `json:"processes,omitempty"`
	// Env holds templates, for the processes and for the commands of Ready and the Actions.
	Env map[string]string `json:"env,omitempty"`
	// Files maps a path, which may be relative to Data, to a template. Each is written
	// once, before the node first starts.
	Files map[string]string `json:"files,omitempty"`
	// Data is the directory that gets a volume.
	Data string `json:"data,omitempty"`
	// Ports are the TCP ports that clients need, by name. Each is published on 127.0.0.1.
	Ports map[string]uint16 `json:"ports,omitempty"`
	Ready Probe             `json:"ready,omitzero"`
	Trace Trace             `json:"trace,omitempty"`

	// Leader puts out the name or address of the leader, as the node that is asked sees it.
	Leader Action `json:"leader,omitzero"`
	// AddMember and RemoveMember change the membership by one node. Each is tried, on
	// one member after another, until it succeeds, so it must also succeed if an earlier
	// try took effect. A new node is started before AddMember, and started again if it
	// exits before it has been added and is ready. No name is used twice.
	AddMember    Action `json:"add_member,omitzero"`
	RemoveMember Action `json:"remove_member,omitzero"`

	// Client is a program on this machine that speaks JSON lines. Connect is Go code in
	// its place. Each client of the workload is pinned to one member, and connects anew
	// when the members change.
	Client  []string                                      `json:"client,omitempty"`
	Connect func(context.Context, Target) (Client, error) `json:"-"`

	// Main is the program of a Process with Self set. It runs in the container, and the
	// process exits when it returns.
	Main func(args []string) error `json:"-"`
	// Adapt, if set, may change the image and the processes by the options of a test.
	// It gets a shallow copy, before Docker is asked anything.
	Adapt func(d *Definition, options settings.Values) error `json:"-"`
}

// BinDir is where Binaries are in the container, each under the last part of its path.
const BinDir = "/usr/local/bin"

// Process is one program of a node.
type Process struct {
	// Name marks its lines in the log, where a node has several processes.
	Name string `json:"name,omitempty"`
	// Command holds a template for each argument. No shell reads them. An argument that
	// opens with {{if and comes out empty is left out.
	Command []string `json:"command"`
	// Self runs the definition's Main, with Command as its arguments.
	Self bool `json:"self,omitempty"`
}

// Probe says when a node that starts for the first time is ready: when all the
// definition's Ports take connections, and all that is set here holds.
type Probe struct {
	// Port takes connections and, if HTTP is set, answers a GET of that path with 2xx.
	Port uint16 `json:"port,omitempty"`
	HTTP string `json:"http,omitempty"`
	// Command holds templates, runs in the node's container and exits with 0.
	Command []string `json:"command,omitempty"`
	// Log is text that the node has put out.
	Log string `json:"log,omitempty"`
	// Within is how long the node may take, and also a client to start.
	Within settings.Duration `json:"within,omitempty"`
}

// Trace says what trace events a system reports.
type Trace string

// A system that names a model cannot be valid without a trace.
const (
	// MaybeTrace is SMRTrace if any event comes, and else NoTrace.
	MaybeTrace        Trace = ""
	NoTrace           Trace = "none"
	SMRTrace          Trace = "qtree-smr"
	SingleDecreeTrace Trace = "qtree"
)

// Action is something that an operator does by way of one running member.
type Action struct {
	// Command holds templates, runs in that member's container and exits with 0.
	Command []string `json:"command,omitempty"`
	// Func is Go code in its place, which runs in the harness and must heed its context.
	Func func(context.Context, Request) (output string, err error) `json:"-"`
}

// IsZero reports whether there is no such action.
func (a Action) IsZero() bool { return a.Command == nil && a.Func == nil }

// Request is the occasion of an Action.
type Request struct {
	// Target has the member to ask as its Node.
	Target
	// Member is the node to add or remove.
	Member Node
}
