// Package hashiraft is a thin node around github.com/hashicorp/raft, which is not
// modified. The library brings its own goroutines, clock, TCP transport and bolt store,
// so the node is a program in a container and cannot be simulated.
//
// trace.go is the whole instrumentation, and the rest is what any user of the library
// has to write.
package hashiraft

import (
	"time"

	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/settings"
)

const (
	raftPort   = "7000"
	clientPort = 7001
	portName   = "client"
)

// Options lists the node's settings, besides the timeout.
func Options() []settings.Option {
	return []settings.Option{
		{
			Name: "pre-vote", Default: "on", Help: "the library's pre-vote: on or off",
			Check: settings.OneOf("on", "off"), Draws: []string{"on", "on", "off"},
		},
		{
			Name: "snapshot-every", Default: "256", Help: "the entries applied between two snapshots, at least",
			Check: settings.IntBetween(1, 1_000_000), Draws: []string{"32", "256"},
		},
	}
}

// Definition describes the system.
func Definition() *outside.Definition {
	return &outside.Definition{
		Name: "hashicorp-raft", Help: "the library github.com/hashicorp/raft, unmodified, over its TCP transport with its bolt store",
		Nodes: 5, Timeout: settings.Duration(500 * time.Millisecond),
		Processes: []outside.Process{{Self: true, Command: []string{
			"-name={{.Name}}", "-raft={{.IP}}:" + raftPort, "-data={{.Data}}", "-timeout={{.Timeout}}",
			`-pre-vote={{eq (index .Set "pre-vote") "on"}}`, `-snapshot-every={{index .Set "snapshot-every"}}`,
			`{{if not .Joining}}-members={{list .Members "{name}={ip}:` + raftPort + `"}}{{end}}`,
		}}},
		Ports: map[string]uint16{portName: clientPort}, Trace: outside.SMRTrace,
		Main: run, Connect: connect,
		Leader:       outside.Action{Func: operator(askLeader)},
		AddMember:    outside.Action{Func: operator(addVoter)},
		RemoveMember: outside.Action{Func: operator(removeServer)},
	}
}
