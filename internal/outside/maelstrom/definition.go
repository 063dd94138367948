// Package maelstrom runs a node program that was written for the workload lin-kv of
// Jepsen's Maelstrom. Such a program has no network of its own: it reads messages from
// standard input and writes them to standard output. In each container a bridge starts
// the program and carries its messages over TCP, where the nemesis can get at them.
package maelstrom

import (
	"context"
	"sync/atomic"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/outside/exchange"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
)

const (
	peerPort   = 7000
	clientPort = 7001
	portName   = "client"
)

// Options lists the settings, besides the timeout.
func Options() []settings.Option {
	return []settings.Option{
		{Name: "bin", Help: "the node program: a binary or a script", Check: settings.Anything},
		{Name: "copy", Help: "more files and directories that it needs, with commas between; each keeps its absolute path", Check: settings.Anything},
		{Name: "image", Help: "an image to run it in; bin is then a path in that image", Check: settings.Anything},
	}
}

// Definition describes the system.
func Definition() *outside.Definition {
	// A program may remember requests by sender and msg_id, so no two clients share a name.
	var clients atomic.Int64
	return &outside.Definition{
		Name: "maelstrom", Help: "a node program for Maelstrom's workload lin-kv, unchanged: give it as --set bin=PATH",
		Ports: map[string]uint16{portName: clientPort},
		Main:  run, Adapt: adapt,
		Connect: func(_ context.Context, t outside.Target) (outside.Client, error) {
			name := clientName(clients.Add(1), node.ParseID(history.Node(t.Node.Name)))
			return &client{link: exchange.Link{Addr: t.Node.Ports[portName]}, name: name, node: t.Node.Name}, nil
		},
	}
}
