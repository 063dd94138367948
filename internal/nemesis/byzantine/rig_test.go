package byzantine

import (
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/clusters/keys"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

type word struct{ text string }

func (w *word) Code(c *wire.Coder) { wire.String(c, &w.text) }

// diarist is a protocol that stores all it hears, and then tells everyone its whole diary.
type diarist struct {
	env   node.Env
	diary string
}

func (d *diarist) Receive(_ node.ID, m wire.Message) {
	text := m.(*word).text
	if text == "panic" {
		panic(text)
	}
	d.diary += text
	d.env.Disk().Append([]byte(text), func(error) {
		said := &word{d.diary}
		for id := range node.First(5).Without(d.env.Self()).All() {
			d.env.Send(id, said)
		}
	})
}

func (d *diarist) Request(from node.Client, _ wire.Message) {
	d.env.Reply(from, &smr.Reply{Result: smr.Result("true " + d.diary)})
}

func (*diarist) Timeout(node.Timer) {}

// shouter is a Forger whose every lie is to shout.
type shouter struct{}

func (shouter) Hear(node.ID, wire.Message) {}

func (shouter) Twist(_ clusters.Lie, _ node.ID, m wire.Message) wire.Message {
	return &word{strings.ToUpper(m.(*word).text)}
}

// rig hosts one of five diarists, of which n1 and n2 are Byzantine.
type rig struct {
	node.Env
	id      node.ID
	node    node.Node
	rand    *rand.Rand
	disk    []byte
	timers  []node.Timer
	sent    [6][]wire.Message
	results []smr.Result
	lies    []history.Event
}

func newRig(id node.ID) *rig {
	r := &rig{id: id, rand: rand.New(rand.NewPCG(1, uint64(id)))}
	r.node = Wrap(node.Protocol{
		Messages: wire.NewTable(&word{}),
		Boot: func(env node.Env) node.Node {
			data, _ := env.Disk().Load()
			return &diarist{env, string(data)}
		},
	}, node.Spec{Members: node.First(5), Byzantine: node.SetOf(1, 2)}, func(*Agent) Forger { return shouter{} }).Boot(r)
	return r
}

func (r *rig) Self() node.ID                          { return r.id }
func (r *rig) Keys() node.Keys                        { return keys.Simulated(r.id) }
func (r *rig) Rand() *rand.Rand                       { return r.rand }
func (r *rig) Log(string)                             {}
func (r *rig) Report(e history.Event)                 { r.lies = append(r.lies, e) }
func (r *rig) Send(to node.ID, m wire.Message)        { r.sent[to] = append(r.sent[to], m) }
func (r *rig) SetTimer(t node.Timer, _ time.Duration) { r.timers = append(r.timers, t) }
func (r *rig) StopTimer(node.Timer)                   {}
func (r *rig) Disk() node.Disk                        { return r }
func (r *rig) Load() ([]byte, error)                  { return r.disk, nil }
func (r *rig) Replace([]byte, func(error))            { panic("a diarist only appends") }

func (r *rig) Reply(_ node.Client, m wire.Message) {
	r.results = append(r.results, m.(*smr.Reply).Result)
}

func (r *rig) Append(data []byte, done func(error)) {
	r.disk = append(r.disk, data...)
	done(nil)
}

func (r *rig) liar() *liar { return r.node.(*liar) }

func (r *rig) deliver(from node.ID, m wire.Message) {
	for r.node.Receive(from, m); len(r.timers) > 0; r.timers = r.timers[1:] {
		r.node.Timeout(r.timers[0])
	}
}

// told returns the words that a peer has been sent.
func (r *rig) told(peer node.ID) string {
	var words []string
	for _, m := range r.sent[peer] {
		if w, ok := m.(*word); ok {
			words = append(words, w.text)
		}
	}
	return strings.Join(words, " ")
}

func (r *rig) confessed(lie string, to node.ID) bool {
	return slices.ContainsFunc(r.lies, func(e history.Event) bool { return e.Op == history.Lie && e.Value == lie && e.For == to.Name() })
}
