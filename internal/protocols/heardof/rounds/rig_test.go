package rounds

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/settings"
)

const (
	key      = "7"
	proposal = Value("c1.1 propose 7 1")
	// final is the vote on which the test's algorithm decides.
	final = Value("c2.1 propose 7 2")
)

// rig is the world of n1, one of three nodes, with a disk that syncs when it is told to.
type rig struct {
	node.Env
	t        *testing.T
	protocol node.Protocol
	node     node.Node
	// file is the page cache, and done ends the write that is under way.
	file []byte
	done func(error)
	// log holds, in words and in order, what n1 has sent to n2, reported, answered and heard.
	log   []string
	timed bool
}

// newRig runs an algorithm of one sub-round. It votes for whatever is smallest among the
// values that it hears, and decides when a vote for final is.
func newRig(t *testing.T, wait int, eager string) *rig {
	g := &rig{t: t}
	spec := node.Spec{Members: node.First(3), Settings: settings.Values{"timeout": "300ms", "eager": eager}}
	g.protocol = New(spec, Algorithm{Family: LeaderlessMRU, Adopt: 2, Decide: 2, Wait: wait, SubRounds: []SubRound{{
		Send: func(p *Process, _ node.ID) Message { return Message{MRU: p.MRU} },
		Next: func(p *Process, heard *Heard) {
			g.note("phase %d heard {%v}", p.Phase, heard.From)
			if v := heard.Values.Smallest(); v != None {
				p.MRU = Vote{p.Phase, v}
			}
			p.Decision = heard.Votes.Smallest()
		},
	}}})
	g.boot()
	return g
}

// boot is a kill and a restart: what was written stays, and nobody hears of its sync.
func (g *rig) boot() {
	g.done, g.timed = nil, false
	g.node = g.protocol.Boot(g)
}

func (g *rig) note(format string, args ...any) { g.log = append(g.log, fmt.Sprintf(format, args...)) }

func (g *rig) sync() {
	for g.done != nil {
		done := g.done
		g.done = nil
		done(nil)
	}
}

func (g *rig) request(c Value) {
	g.node.Request(1, &smr.Request{Command: c})
	g.sync()
}

// hear delivers a message through its encoding, and leaves any write under way.
func (g *rig) hear(from node.ID, m *envelope) {
	g.t.Helper()
	m.key, m.proposal = key, proposal
	if m.patience == 0 {
		m.patience = patience
	}
	decoded, err := g.protocol.Messages.Decode(g.protocol.Messages.Append(nil, m))
	if err != nil {
		g.t.Fatal(err)
	}
	g.node.Receive(from, decoded)
}

func (g *rig) ticks(n int) {
	for range n {
		if g.timed {
			g.timed = false
			g.node.Timeout(tickTimer)
		}
		g.sync()
	}
}

// expect compares all that happened since the last call.
func (g *rig) expect(want ...string) {
	g.t.Helper()
	if !slices.Equal(g.log, want) {
		g.t.Fatalf("got\n\t%s\nwant\n\t%s", strings.Join(g.log, "\n\t"), strings.Join(want, "\n\t"))
	}
	g.log = nil
}

func (g *rig) Self() node.ID                      { return 1 }
func (g *rig) Rand() *rand.Rand                   { return nil }
func (g *rig) Log(string)                         {}
func (g *rig) Halt(cause error)                   { g.t.Fatal(cause) }
func (g *rig) SetTimer(node.Timer, time.Duration) { g.timed = true }
func (g *rig) Disk() node.Disk                    { return g }
func (g *rig) Load() ([]byte, error)              { return slices.Clone(g.file), nil }

func (g *rig) Append(data []byte, done func(error))  { g.file, g.done = append(g.file, data...), done }
func (g *rig) Replace(data []byte, done func(error)) { g.file, g.done = slices.Clone(data), done }

func (g *rig) Send(to node.ID, m wire.Message) {
	if to != 2 {
		return
	}
	switch m := m.(type) {
	case *envelope:
		g.note("send %s round %d mru %q", m.key, m.round, m.message.MRU.Value)
	case *decided:
		g.note("send %s decided", m.key)
	}
}

func (g *rig) Reply(_ node.Client, m wire.Message) {
	if reply, ok := m.(*smr.Reply); ok && reply.Status == smr.Executed {
		g.note("answer %s", reply.Result)
	} else {
		g.note("abandon")
	}
}

func (g *rig) Report(e history.Event) {
	if e.Op == history.Vote || e.Op == history.Commit {
		g.note("report %s %v", e.Op, e.Round)
	}
}
