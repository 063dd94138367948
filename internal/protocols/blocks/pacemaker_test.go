package blocks_test

import (
	"slices"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/clusters/keys"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/blocks"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// network joins three honest replicas and the liar n1. It loses nothing, and every
// message takes a millisecond.
type network struct {
	now    time.Duration
	agenda []appointment
	peers  [5]*peer
	liar   func(from node.ID, m wire.Message)
}

type appointment struct {
	at time.Duration
	do func()
}

// peer is a rig on a network.
type peer struct {
	rig
	id  node.ID
	net *network
	// settings counts the changes to each timer, so that only the last has an effect.
	settings [node.MaxTimers]int
}

func newNetwork(t *testing.T) *network {
	n := &network{}
	for id := range node.SetOf(2, 3, 4).All() {
		p := &peer{rig: rig{t: t}, id: id, net: n}
		n.peers[id], p.node = p, protocol(t).Boot(p)
	}
	return n
}

func (n *network) after(d time.Duration, do func()) {
	i := slices.IndexFunc(n.agenda, func(a appointment) bool { return a.at > n.now+d })
	if i < 0 {
		i = len(n.agenda)
	}
	n.agenda = slices.Insert(n.agenda, i, appointment{n.now + d, do})
}

func (n *network) send(from, to node.ID, m wire.Message) {
	n.after(time.Millisecond, func() {
		if p := n.peers[to]; p != nil {
			p.node.Receive(from, m)
			p.sync()
		} else {
			n.liar(from, m)
		}
	})
}

func (n *network) run(until time.Duration) {
	for len(n.agenda) > 0 && n.agenda[0].at <= until {
		next := n.agenda[0]
		n.now, n.agenda = next.at, n.agenda[1:]
		next.do()
	}
}

func (p *peer) Self() node.ID                   { return p.id }
func (p *peer) Keys() node.Keys                 { return keys.Simulated(p.id) }
func (p *peer) Send(to node.ID, m wire.Message) { p.net.send(p.id, to, m) }
func (p *peer) StopTimer(t node.Timer)          { p.settings[t]++ }

func (p *peer) SetTimer(t node.Timer, after time.Duration) {
	p.settings[t]++
	setting := p.settings[t]
	p.net.after(after, func() {
		if p.settings[t] == setting {
			p.node.Timeout(t)
			p.sync()
		}
	})
}

// A chain of three needs the views of all three honest leaders. n1 ends each of its own
// for n3 and n4 only, on a parent that commits nothing. Unless they tell n2, their time
// in its view is over before it knows that the view has begun.
func TestALiarCannotSpoilTheViewAfterItsOwn(t *testing.T) {
	n := newNetwork(t)
	var (
		lock  blocks.QC
		block blocks.Block
		votes int
	)
	tell := func(m wire.Message) {
		n.send(1, 3, m)
		n.send(1, 4, m)
	}
	lead := func(view blocks.View) {
		block, votes = blocks.Block{View: view, Parent: lock.Ref}, 0
		tell(&blocks.Proposal{Block: block, Justify: lock})
	}
	n.liar = func(from node.ID, m wire.Message) {
		switch m := m.(type) {
		case *blocks.Proposal:
			lock = m.Justify
		case *blocks.News:
			if from == 4 && m.QC.View%4 == 0 && m.QC.View > block.View {
				lead(m.QC.View + 1)
			}
		case *blocks.Vote:
			if votes++; votes == 2 {
				tell(&blocks.News{QC: certify(block, 1, 3, 4)})
			}
		}
	}
	order := propose(1, blocks.QC{}, "1").Block.Batch[0]
	for _, p := range n.peers[2:] {
		p.node.Request(1, &smr.Request{Command: order.Command, Signature: order.Signature})
	}
	lead(1)
	n.run(30 * time.Second)
	for _, p := range n.peers[2:] {
		if !slices.Contains(p.reported(history.Apply), string(order.Command)) {
			t.Errorf("%v has not executed the command after %v and %d views", p.id, n.now, block.View)
		}
	}
}
