// Package images makes the container image out of the running binary, and is
// that binary's way in when it wakes up inside a container. The image holds the
// binary, whatever libraries it needs, and nothing else, so nothing is pulled.
package images

import (
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/adochaos/adochaos/internal/images/agent"
	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/images/nodehost"
	"github.com/adochaos/adochaos/internal/images/shard"
	"github.com/adochaos/adochaos/internal/images/supervisor"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Dispatch runs the node host, the agent, a supervisor or a shard and exits, if
// os.Args ask for one. Otherwise it returns. Call it first thing in main, and in the
// TestMain of tests that start containers.
func Dispatch(build func(node.Spec) (node.Protocol, error)) {
	if len(os.Args) != 2 {
		return
	}
	switch control.Role(os.Args[1]) {
	case control.NodeRole:
		play(func() error { return nodehost.Serve(build) }, control.ExitAbandoned)
	case control.AgentRole:
		play(agent.Serve, control.ExitAbandoned)
	case control.SupervisorRole:
		play(supervisor.Serve, control.ExitAbandoned)
	case control.ShardRole:
		play(shard.Serve, 0)
	}
}

// DispatchProgram is Dispatch for the programs that are compiled into this binary.
func DispatchProgram(run func(system string, args []string) error) {
	if len(os.Args) < 3 || control.Role(os.Args[1]) != control.ProgramRole {
		return
	}
	if err := run(os.Args[2], os.Args[3:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

// play exits with the code done if serve returns no error.
func play(serve func() error, done int) {
	// Left to the Go runtime, these signals end a container's first process with
	// the exit code of a panic.
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGABRT)
	go func() {
		<-signals
		os.Exit(control.ExitSignalled)
	}()
	if err := serve(); err != nil {
		_ = control.Report(os.Stdout, control.Status{Error: err.Error()}) // The code still tells the kind.
		os.Exit(control.ExitBroken)
	}
	os.Exit(done)
}
