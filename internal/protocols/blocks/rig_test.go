package blocks_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/clusters/keys"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/blocks"
	"github.com/adochaos/adochaos/internal/protocols/hotstuff"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/settings"
)

// rig is the world of n4, one of four replicas of chained HotStuff. The test plays the others.
type rig struct {
	t       testing.TB
	node    node.Node
	file    []byte
	written func(error)
	sent    []wire.Message
	events  []history.Event
}

func newRig(t testing.TB) *rig {
	r := &rig{t: t}
	r.restart()
	return r
}

func protocol(t testing.TB) node.Protocol {
	t.Helper()
	values, err := settings.Resolve(hotstuff.Options(), settings.Values{"chained": "true"})
	if err != nil {
		t.Fatal(err)
	}
	p, err := hotstuff.New(node.Spec{Members: node.First(4), Settings: values})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func (r *rig) restart() {
	r.written = nil
	r.node = protocol(r.t).Boot(r)
}

// give delivers m and lets the disk finish. sent and events then hold what came of it.
func (r *rig) give(from node.ID, m wire.Message) {
	r.sent, r.events = nil, nil
	r.node.Receive(from, m)
	r.sync()
}

func (r *rig) sync() {
	for done := r.written; done != nil; done = r.written {
		r.written = nil
		done(nil)
	}
}

// reported returns the values of the events of a kind.
func (r *rig) reported(op history.EventOp) (values []string) {
	for _, e := range r.events {
		if e.Op == op {
			values = append(values, e.Value)
		}
	}
	return values
}

func sent[T wire.Message](r *rig) (last T, ok bool) {
	for _, m := range slices.Backward(r.sent) {
		if last, ok = m.(T); ok {
			break
		}
	}
	return last, ok
}

func (r *rig) Self() node.ID                      { return 4 }
func (r *rig) Now() time.Duration                 { return 0 }
func (r *rig) Send(_ node.ID, m wire.Message)     { r.sent = append(r.sent, m) }
func (r *rig) Reply(node.Client, wire.Message)    {}
func (r *rig) SetTimer(node.Timer, time.Duration) {}
func (r *rig) StopTimer(node.Timer)               {}
func (r *rig) Rand() *rand.Rand                   { return nil }
func (r *rig) Disk() node.Disk                    { return r }
func (r *rig) Keys() node.Keys                    { return keys.Simulated(4) }
func (r *rig) Report(e history.Event)             { r.events = append(r.events, e) }
func (r *rig) Log(string)                         {}
func (r *rig) Halt(cause error)                   { r.t.Fatal(cause) }
func (r *rig) Load() ([]byte, error)              { return slices.Clone(r.file), nil }

func (r *rig) Append(data []byte, done func(error)) { r.Replace(slices.Concat(r.file, data), done) }

func (r *rig) Replace(data []byte, done func(error)) {
	r.written = func(err error) {
		r.file = slices.Clone(data)
		done(err)
	}
}

func notary(id node.ID) *bft.Notary { return bft.NewNotary(id, node.First(4), keys.Simulated(id)) }

func seals(d bft.Domain, statement wire.Message, signers ...node.ID) (c bft.Certificate) {
	for _, id := range signers {
		c = append(c, notary(id).Sign(d, statement))
	}
	return c
}

func certify(b blocks.Block, signers ...node.ID) blocks.QC {
	ballot := blocks.Ballot{Ref: b.Ref(notary(1)), Phase: blocks.First}
	return blocks.QC{Ballot: ballot, Seals: seals(blocks.VoteDomain, &ballot, signers...)}
}

func expire(view blocks.View, signers ...node.ID) *blocks.TC {
	tc := &blocks.TC{View: view}
	for _, seal := range seals(blocks.TimeoutDomain, &blocks.Farewell{View: view}, signers...) {
		tc.Claims = append(tc.Claims, blocks.Claim{Seal: seal})
	}
	return tc
}

// propose returns a block with one genuine command.
func propose(view blocks.View, parent blocks.QC, value string) *blocks.Proposal {
	c := smr.NewCommand(smr.CommandID{Client: 1, Seq: uint64(view)}, smr.Write, "0", value)
	order := bft.Order{Command: c, Signature: keys.Simulated(node.Clients).Sign([]byte(c))}
	return &blocks.Proposal{Block: blocks.Block{View: view, Parent: parent.Ref, Batch: bft.Batch{order}}, Justify: parent}
}
