package sim

import (
	"fmt"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

const (
	// mishapRate is how often a sound link loses a message, and how often it
	// duplicates one.
	mishapRate = 0.001
	// stallRate is how often a message that meets a cut is kept until that heals,
	// as TCP would keep it, and maxStalled is how many are kept in all.
	stallRate  = 0.2
	maxStalled = 64
	// maxInFlight is far more than any node has reason to send at once.
	maxInFlight = 200_000
)

// packet is a message on its way. One of its ends may be a client.
type packet struct {
	cluster  *Cluster
	from, to node.ID
	client   *conn
	message  wire.Message
}

// SetNetwork implements clusters.Cluster.
func (c *Cluster) SetNetwork(_ *loop.Task, n clusters.Network) error {
	for _, links := range c.links {
		if links != nil {
			clear(links[:])
		}
	}
	for edge, link := range n {
		if c.links[edge.From] == nil {
			c.links[edge.From] = new([node.MaxID + 1]clusters.Link)
		}
		c.links[edge.From][edge.To] = link
	}
	stalled := c.stalled
	c.stalled = stalled[:0]
	for _, p := range stalled {
		if c.cut(p.from, p.to) {
			c.stalled = append(c.stalled, p)
			continue
		}
		m := c.machines[p.from]
		m.inFlight++
		c.opts.Loop.At(c.opts.Loop.Now()+m.rand.upTo(40*c.latency), p)
	}
	return nil
}

func (c *Cluster) cut(from, to node.ID) bool { return c.links[from] != nil && c.links[from][to].Cut }

func (c *Cluster) post(after time.Duration, p packet) {
	var slot *packet
	if n := len(c.spare); n > 0 {
		slot, c.spare = c.spare[n-1], c.spare[:n-1]
	} else {
		slot = new(packet)
	}
	p.cluster, p.message = c, c.copyOf(p.message)
	*slot = p
	c.opts.Loop.At(c.opts.Loop.Now()+after, slot)
}

// Send implements host.Outside.
func (m *machine) Send(to node.ID, message wire.Message) {
	c := m.cluster
	if to > node.MaxID {
		return
	}
	if m.inFlight > maxInFlight {
		panic(fmt.Sprintf("message storm: over %d messages are on their way from this node", maxInFlight))
	}
	if raw, ok := message.(*wire.Raw); ok {
		// The receiver's transport drops what it cannot decode.
		var err error
		if message, err = c.opts.Protocol.Messages.Decode(raw.Data); err != nil {
			return
		}
	}
	var link clusters.Link
	if links := c.links[m.id]; links != nil {
		link = links[to]
	}
	copies := 1
	if to != m.id && !c.opts.Steady {
		link.Loss, link.Duplicate = link.Loss+mishapRate, link.Duplicate+mishapRate
	}
	if link.Loss+link.Duplicate > 0 {
		switch x := float64(m.rand.next()>>11) / (1 << 53); {
		case x < link.Loss:
			copies = 0
		case 1-x < link.Duplicate*(1-link.Loss):
			copies = 2
		}
	}
	for range copies {
		after := c.delay(&m.rand, c.latency) + link.Delay
		if link.Jitter > 0 {
			after += m.rand.upTo(link.Jitter)
		}
		if m.rand.chance(link.Reorder) {
			after += m.rand.upTo(50*c.latency + link.Delay)
		}
		m.inFlight++
		c.post(after, packet{from: m.id, to: to, message: message})
	}
}

// Reply implements host.Outside.
func (m *machine) Reply(to node.Client, message wire.Message) {
	c := m.cluster
	for _, client := range c.clients {
		if client.id == to {
			c.post(c.delay(&client.rand, c.latency), packet{from: m.id, client: client, message: message})
			return
		}
	}
}

// Fire delivers the packet. A cut stops what arrives while it is in force, so a
// cut that follows a trace event at once catches the messages that act on it.
func (p *packet) Fire() {
	c := p.cluster
	from, to, client, message := p.from, p.to, p.client, p.message
	if client == nil {
		sender := c.machines[from]
		sender.inFlight--
		if c.cut(from, to) {
			if !c.opts.Steady && len(c.stalled) < maxStalled && sender.rand.chance(stallRate) {
				c.stalled = append(c.stalled, p)
			} else {
				c.spare = append(c.spare, p)
			}
			return
		}
	}
	c.spare = append(c.spare, p)
	receiver := c.machines[to]
	switch up := receiver != nil && receiver.host != nil; {
	case to == 0 && client != nil:
		client.Put(clusters.Answer{From: from, Message: message})
	case client != nil && up:
		receiver.host.Request(client.id, message)
	case client != nil:
		client.Put(clusters.Answer{From: to, Fate: clusters.Undelivered, Message: message})
	case up && (c.opts.Tap == nil || c.opts.Tap(from, to, message)):
		receiver.host.Deliver(from, message)
	}
}

// conn implements clusters.Conn.
type conn struct {
	clusters.Mailbox
	cluster *Cluster
	id      node.Client
	rand    dice
}

// Dial implements clusters.Cluster.
func (c *Cluster) Dial(id node.Client) clusters.Conn {
	client := &conn{cluster: c, id: id, rand: newDice(c.opts.Seed, 1000+uint64(id))}
	c.clients = append(c.clients, client)
	return client
}

func (c *conn) Send(to node.ID, m wire.Message) {
	c.cluster.post(c.cluster.delay(&c.rand, c.cluster.latency), packet{to: to, client: c, message: m})
}

// Deliver hands a node a message that a Tap kept back, if that node is up.
func (c *Cluster) Deliver(from, to node.ID, m wire.Message) {
	_ = c.eachRunning(node.SetOf(to), func(receiver *machine) { receiver.host.Deliver(from, m) })
}
