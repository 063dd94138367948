package adochaos

import (
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wal"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// Request is one attempt of a client to have a command executed. The node that got it may
// answer it once, at any time. If it never does, the client tries another node.
type Request struct {
	Command Command

	host    node.Env
	client  node.Client
	attempt smr.Attempt
}

// Reply says that the command has taken effect.
func (r Request) Reply(result Result) {
	r.host.Reply(r.client, &smr.Reply{Attempt: r.attempt, Status: smr.Executed, Result: smr.Result(result)})
}

// Refuse promises that this attempt will never take effect. The client goes on to the
// leader or, for 0, to any node.
func (r Request) Refuse(leader NodeID) {
	reply := &smr.Reply{Attempt: r.attempt, Status: smr.Refused}
	if leader > 0 && leader <= NodeID(node.MaxID) {
		reply.Leader = node.ID(leader)
	}
	r.host.Reply(r.client, reply)
}

// packet is a user's message or record. It is a string so that nodes in the simulator,
// which share it, cannot change it for one another.
type packet struct{ Data string }

// maxMessage leaves room for a packet's type and length.
const maxMessage = wire.MaxSize - 16

func (p *packet) Code(c *wire.Coder) { wire.String(c, &p.Data) }

// guest runs a Node on the host of the built-in protocols.
type guest struct {
	host node.Env
	// node is nil until what the disk holds is known to be durable.
	node Node
}

func hosted(boot func(*Env, [][]byte) Node, spec node.Spec) node.Protocol {
	return node.Protocol{
		Messages: wire.NewTable(smr.Messages()...).With(&packet{}),
		Boot: func(host node.Env) node.Node {
			var records [][]byte
			log := wal.Open(host, func(record *packet) error {
				records = append(records, []byte(record.Data))
				return nil
			})
			g := &guest{host: host}
			log.Sync(func() {
				if g.node = boot(&Env{host, spec, log}, records); g.node == nil {
					panic("Boot returned no Node")
				}
			})
			return g
		},
	}
}

func (g *guest) Receive(from node.ID, m wire.Message) {
	if p, ok := m.(*packet); ok && g.node != nil {
		g.node.Receive(NodeID(from), []byte(p.Data))
	}
}

func (g *guest) Request(from node.Client, m wire.Message) {
	asked, ok := m.(*smr.Request)
	if !ok {
		return
	}
	r := Request{Command(asked.Command), g.host, from, asked.Attempt}
	if g.node == nil {
		r.Refuse(0)
		return
	}
	g.node.Request(r)
}

// Timeout comes only after Boot has returned, for nothing else sets a timer.
func (g *guest) Timeout(t node.Timer) { g.node.Timeout(Timer(t)) }
