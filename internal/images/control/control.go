// Package control is the language between the harness and its own programs in
// containers. Commands go in on standard input and statuses come out on standard
// output, a JSON object a line. That channel passes through the container engine,
// so no network fault touches it and no port leads to it. It also ends when the
// harness dies, however it dies, and the program then exits.
package control

import (
	"bufio"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/netip"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/clusters/keys"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Role is the first argument that makes the binary a program in a container.
type Role string

// The roles.
const (
	NodeRole  Role = "__node"
	AgentRole Role = "__agent"
	ShardRole Role = "__shard"
	// SupervisorRole runs a program that is not ours.
	SupervisorRole Role = "__supervisor"
	// ProgramRole is followed by the name of a system, and by the arguments of its Main.
	ProgramRole Role = "__program"
)

// The exit codes. They leave out 2, with which the Go runtime dies.
const (
	// ExitHalted is a node that stopped on purpose, because its disk failed it.
	ExitHalted = 70
	// ExitCrashed is a protocol that panicked or got stuck.
	ExitCrashed = 71
	// ExitAbandoned is a program whose standard input ended.
	ExitAbandoned = 72
	// ExitSignalled is a program that somebody else told to stop.
	ExitSignalled = 73
	// ExitBroken is a program whose container failed it, as with a disk that is
	// really full.
	ExitBroken = 74
)

// ExitKilled is how the engine, or a shell, reports a process that died of SIGKILL.
const ExitKilled = 128 + 9

// Token is a run's secret.
type Token string

// Matches compares in constant time. The empty token matches nothing.
func (t Token) Matches(other Token) bool {
	return t != "" && subtle.ConstantTimeCompare([]byte(t), []byte(other)) == 1
}

// Command is one order. It has one of the fields after Seq.
type Command struct {
	Token Token  `json:"token"`
	Seq   uint64 `json:"seq"`

	// Enclose is an agent's first command, and Shape any later one.
	Enclose *Enclosure `json:"enclose,omitempty"`
	Shape   *Shape     `json:"shape,omitempty"`
	// Boot is a node's first command. After Finish it takes no further step.
	Boot       *Boot                `json:"boot,omitempty"`
	Conditions *clusters.Conditions `json:"conditions,omitempty"`
	Finish     bool                 `json:"finish,omitempty"`
	// Order is any command to a supervisor.
	Order *Order `json:"order,omitempty"`
}

// Enclosure says where connections from an agent's namespace may go.
type Enclosure struct {
	// Plan is zero for an agent that has no network.
	Plan Plan `json:"plan,omitzero"`
	// SimplexPort, if not 0, is a TCP port whose listener never sends data. A
	// one-way cut lets its acknowledgements pass, or TCP would stall both ways.
	SimplexPort uint16 `json:"simplex_port,omitempty"`
	Seed        uint64 `json:"seed"`
}

// Shape replaces all the faults around an agent.
type Shape struct {
	Peers []Peer `json:"peers"`
}

// Peer holds the faults on the links from and to one address.
type Peer struct {
	Addr netip.Addr    `json:"addr"`
	In   clusters.Link `json:"in"`
	Out  clusters.Link `json:"out"`
}

// Boot describes one boot of a node.
type Boot struct {
	ID         node.ID             `json:"id"`
	Spec       node.Spec           `json:"spec"`
	Plan       Plan                `json:"plan"`
	Seed       uint64              `json:"seed"`
	Keys       keys.Wallet         `json:"keys"`
	Conditions clusters.Conditions `json:"conditions"`
	PowerCut   uint64              `json:"power_cut,omitempty"`
	// EventsHeard is how many trace events the harness read from the boot before.
	EventsHeard uint64 `json:"events_heard,omitempty"`
}

// StatusPrefix opens a Status on standard output.
const StatusPrefix = "adochaos-status:"

// Status answers the Command with the same Seq once its effect holds. With a Seq
// of 0 it is the program's last word.
type Status struct {
	Seq   uint64 `json:"seq,omitempty"`
	Error string `json:"error,omitempty"`
	// NoPacketFaults answers Enclose with what the kernel lacks for them.
	NoPacketFaults string `json:"no_packet_faults,omitempty"`
	// Lines answers Kill with how many lines the supervisor has ever passed on, and
	// Finish with how many trace events the boot has written.
	Lines uint64 `json:"lines,omitempty"`
}

// Report writes s with a single Write, which keeps it whole among other lines.
func Report(out io.Writer, s Status) error {
	text, err := json.Marshal(s)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "%s%s\n", StatusPrefix, text)
	return err
}

// Serve obeys commands until in ends. The first sets the token. A later line
// without that token is refused, with a note to log.
func Serve(in io.Reader, out, log io.Writer, obey func(Command) (Status, error)) error {
	var token Token
	lines := bufio.NewReader(in)
	for {
		line, err := lines.ReadBytes('\n')
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		var c Command
		if err := json.Unmarshal(line, &c); err != nil {
			fmt.Fprintln(log, "refused a line that is not a command:", err)
			continue
		}
		if token == "" {
			token = c.Token
		}
		if !token.Matches(c.Token) {
			fmt.Fprintln(log, "refused a command without the run's token")
			continue
		}
		status, err := obey(c)
		if err != nil {
			status.Error = err.Error()
		}
		status.Seq = c.Seq
		if err := Report(out, status); err != nil {
			return err
		}
	}
}
