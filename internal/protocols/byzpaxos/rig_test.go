package byzpaxos

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/clusters/keys"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/settings"
)

// rig is the world of one node of four, in which a test plays the other three.
type rig struct {
	t        testing.TB
	self     node.ID
	protocol node.Protocol
	node     node.Node
	file     []byte
	// synced is the end of the write under way, whose data is already in the file.
	synced func(error)
	sent   []wire.Message
	events []history.Event
}

func newRig(t testing.TB, self node.ID, proof string) *rig {
	p, err := BPCon(node.Spec{Members: node.First(4), Settings: settings.Values{"timeout": "300ms", "checkpoint-every": "2", "proof": proof}})
	if err != nil {
		t.Fatal(err)
	}
	g := &rig{t: t, self: self, protocol: p}
	g.restart()
	return g
}

func (g *rig) restart() {
	g.synced, g.sent, g.events = nil, nil, nil
	g.node = g.protocol.Boot(g)
	g.sync()
}

func (g *rig) sync() {
	for g.synced != nil {
		done := g.synced
		g.synced = nil
		done(nil)
	}
}

// hear delivers a message from each of some nodes, and leaves the disk as it is.
func (g *rig) hear(m wire.Message, from ...node.ID) {
	for _, id := range from {
		g.node.Receive(id, m)
	}
}

// reported returns the events of some kinds since the last call, as in "vote 2".
func (g *rig) reported(ops ...history.EventOp) string {
	g.sync()
	var lines []string
	for _, e := range g.events {
		switch {
		case !slices.Contains(ops, e.Op):
		case e.Op == history.Reject:
			lines = append(lines, e.Value)
		default:
			lines = append(lines, fmt.Sprint(e.Op, " ", e.Round))
		}
	}
	g.events = nil
	return strings.Join(lines, ", ")
}

func (g *rig) expect(want string, ops ...history.EventOp) {
	g.t.Helper()
	if got := g.reported(ops...); got != want {
		g.t.Errorf("the node reported %q, want %q", got, want)
	}
}

// witness gives the node a quorum of 1b messages without votes, as the leader would.
func (g *rig) witness(b Ballot) {
	for id := range node.First(4).Without(g.self).All() {
		g.hear(signedBy(id, Pledge{Sender: id, Ballot: b}), Leader(node.First(4), b))
	}
}

func notaryOf(id node.ID) *bft.Notary { return bft.NewNotary(id, node.First(4), keys.Simulated(id)) }

func signedBy(id node.ID, p Pledge) *OneB {
	m := &OneB{Pledge: p}
	m.Sign(notaryOf(id))
	return m
}

// ordered returns a value that a client did sign.
func ordered(seq uint64) bft.Batch {
	c := smr.NewCommand(smr.CommandID{Client: 1, Seq: seq}, smr.Read, "0")
	return bft.Batch{{Command: c, Signature: keys.Simulated(node.Clients).Sign([]byte(c))}}
}

func (g *rig) Self() node.ID                      { return g.self }
func (g *rig) Now() time.Duration                 { return 0 }
func (g *rig) Send(_ node.ID, m wire.Message)     { g.sent = append(g.sent, m) }
func (g *rig) Reply(node.Client, wire.Message)    {}
func (g *rig) SetTimer(node.Timer, time.Duration) {}
func (g *rig) StopTimer(node.Timer)               {}
func (g *rig) Rand() *rand.Rand                   { return nil }
func (g *rig) Disk() node.Disk                    { return g }
func (g *rig) Keys() node.Keys                    { return keys.Simulated(g.self) }
func (g *rig) Report(e history.Event)             { g.events = append(g.events, e) }
func (g *rig) Log(string)                         {}
func (g *rig) Halt(cause error)                   { g.t.Fatal(cause) }
func (g *rig) Load() ([]byte, error)              { return slices.Clone(g.file), nil }

func (g *rig) Append(data []byte, done func(error))  { g.file, g.synced = append(g.file, data...), done }
func (g *rig) Replace(data []byte, done func(error)) { g.file, g.synced = slices.Clone(data), done }
