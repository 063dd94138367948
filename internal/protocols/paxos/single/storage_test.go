package single

import (
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/settings"
)

// rig is the world of one acceptor, with a disk that syncs after each message.
type rig struct {
	node.Env
	file []byte
	done func(error)
	sent wire.Message
}

func (g *rig) Report(history.Event)                  {}
func (g *rig) Log(string)                            {}
func (g *rig) Send(_ node.ID, m wire.Message)        { g.sent = m }
func (g *rig) Disk() node.Disk                       { return g }
func (g *rig) Load() ([]byte, error)                 { return slices.Clone(g.file), nil }
func (g *rig) Append(data []byte, done func(error))  { g.file, g.done = append(g.file, data...), done }
func (g *rig) Replace(data []byte, done func(error)) { g.file, g.done = slices.Clone(data), done }

// ask returns the acceptor's answer.
func (g *rig) ask(n node.Node, m wire.Message) wire.Message {
	n.Receive(2, m)
	for done := g.done; done != nil; done = g.done {
		g.done = nil
		done(nil)
	}
	return g.sent
}

func TestManyBallotsLeaveTheLogSmallAndLoseNothing(t *testing.T) {
	protocol, err := New(node.Spec{Members: node.First(3), Settings: settings.Values{"timeout": "300ms"}})
	if err != nil {
		t.Fatal(err)
	}
	g, value := &rig{}, smr.Command("c1.1 propose quiet 5")
	n := protocol.Boot(g)
	g.ask(n, &accept{subject{"quiet", 2}, vote{Value: value}})
	var b synod.Ballot
	for range 5000 {
		b = b.Next(2)
		if g.ask(n, &prepare{subject{"contested", b}}); len(g.file) > 4096 {
			t.Fatalf("at ballot %d the log of two keys has %d bytes", b, len(g.file))
		}
	}
	n = protocol.Boot(g)
	if m, ok := g.ask(n, &prepare{subject{"contested", 2}}).(*refusal); !ok || m.ballot != b {
		t.Errorf("after a restart an old ballot gets %+v, want the promise %d", g.sent, b)
	}
	if m, ok := g.ask(n, &prepare{subject{"quiet", 102}}).(*promise); !ok || m.last != (vote{Ballot: 2, Value: value}) {
		t.Errorf("after a restart the other key gives %+v, want its vote", g.sent)
	}
}
