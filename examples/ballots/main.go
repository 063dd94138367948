// Command ballots is a small consensus protocol, written against the Go API.
//
// It has no leader and no log. A node that has commands to run opens a ballot: a majority
// promises to ignore lower ballots and sends the state that it last accepted. The node
// applies its commands to the newest of those, and has a majority accept the result.
package main

import "github.com/adochaos/adochaos"

func main() { adochaos.Main(ballots()) }

func ballots() adochaos.Protocol {
	return adochaos.Protocol{
		Name: "ballots", Help: "Paxos over the whole state, a ballot for each batch of commands",
		Boot: boot, Trace: adochaos.Sequence,
		// With sync=later an acceptor answers first and syncs afterwards, which is faster and wrong.
		Options: map[string]string{"sync": "first"},
	}
}
