package turtle

import (
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// desk is the world as a bft.Service sees it where nobody lies. A client then signs
// nothing and asks one node, and only that node answers.
type desk struct {
	node.Env
	open map[node.Client]ticket
}

type ticket struct {
	seq     uint64
	attempt smr.Attempt
}

func newDesk(env node.Env) *desk { return &desk{env, map[node.Client]ticket{}} }

func (d *desk) note(from node.Client, r *smr.Request) {
	if t := (ticket{r.Command.ID().Seq, r.Attempt}); t.seq >= d.open[from].seq {
		d.open[from] = t
	}
}

// Reply gets an answer under the command's number, and sends it under the attempt's.
func (d *desk) Reply(to node.Client, m wire.Message) {
	reply, ok := m.(*smr.Reply)
	if t := d.open[to]; ok && t.seq == uint64(reply.Attempt) {
		delete(d.open, to)
		answer := *reply
		answer.Attempt = t.attempt
		d.Env.Reply(to, &answer)
	}
}

func (d *desk) Keys() node.Keys { return unsigned{} }

type unsigned struct{}

func (unsigned) Sign([]byte) node.Signature                  { return "" }
func (unsigned) Verify(node.ID, []byte, node.Signature) bool { return true }
