package docker

import (
	"context"
	"fmt"
	"maps"
	"net"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/images/frames"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

const (
	// refusalDelay keeps a client that retries at once from holding up the loop.
	refusalDelay = time.Millisecond
	redial       = 50 * time.Millisecond
	// maxRefusals is how often in a row a running node's port may fail us.
	maxRefusals = 200
)

// link is the one connection that all clients share to one boot of a node. It
// exists only after the node has answered the greeting, because Docker's proxy
// accepts connections with nothing behind it.
type link struct {
	out *frames.Queue
	// waiting counts each client's messages that have had no reply.
	waiting map[node.Client]int
}

// conn implements clusters.Conn.
type conn struct {
	clusters.Mailbox
	cluster *Cluster
	id      node.Client
}

// Dial implements clusters.Cluster.
func (c *Cluster) Dial(id node.Client) clusters.Conn {
	c.clients[id] = &conn{cluster: c, id: id}
	return c.clients[id]
}

// Send calls a message undelivered only if it never left this process.
func (c *conn) Send(to node.ID, m wire.Message) {
	if machines := &c.cluster.machines; to <= node.MaxID && machines[to] != nil && machines[to].link != nil {
		link := machines[to].link
		if frame, fits := frames.Encode(c.cluster.opts.Messages, uint32(c.id), m); fits && link.out.Put(frame) {
			link.waiting[c.id]++
			return
		}
	}
	c.cluster.opts.Loop.After(refusalDelay, func() { c.Put(clusters.Answer{From: to, Fate: clusters.Undelivered, Message: m}) })
}

// connect keeps a link to the boot for as long as it lasts. It returns when the
// first link is up, or the boot has ended.
func (m *machine) connect(ctx context.Context, b *boot) error {
	c := m.cluster
	alive, cancel := context.WithCancel(c.life)
	go func() {
		<-b.ended
		cancel()
	}()
	up := make(chan struct{}, 1)
	go func() {
		defer close(b.unlinked)
		for refusals := 0; alive.Err() == nil; sleep(alive, redial) {
			if err := m.carry(alive, up); err == nil {
				refusals = 0
			} else if refusals++; refusals == maxRefusals {
				c.trouble(failure("reach "+m.name, fmt.Errorf("its port %s is dead (adochaos must share "+
					"127.0.0.1 with the Docker engine): %w", m.addrs[control.ClientPort], err)))
				return
			}
		}
	}()
	select {
	case <-up:
	case <-b.unlinked:
	case <-ctx.Done():
		return failure("reach "+m.name+" at "+m.addrs[control.ClientPort], ctx.Err())
	}
	return nil
}

// carry runs one link until it breaks. It fails if there never was one.
func (m *machine) carry(alive context.Context, up chan<- struct{}) error {
	c := m.cluster
	ctx, cancel := context.WithCancel(alive)
	defer cancel()
	tcp, err := new(net.Dialer).DialContext(ctx, "tcp4", m.addrs[control.ClientPort])
	if err != nil {
		return err
	}
	context.AfterFunc(ctx, func() { tcp.Close() })
	if _, err := tcp.Write(frames.Hello(c.run.token, 0)); err != nil {
		return err
	}
	in := frames.NewReader(tcp, c.opts.Messages)
	// Our own greeting comes back if a closed port lets the socket meet itself.
	if party, err := in.Hello(c.run.token); err != nil {
		return err
	} else if party != uint32(m.id) {
		return frames.ErrStranger
	}

	l := &link{out: frames.NewQueue(), waiting: map[node.Client]int{}}
	c.post(func() { m.link = l })
	defer c.post(func() { m.unlink(l) })
	select {
	case up <- struct{}{}:
	default:
	}
	go l.out.Pump(ctx, tcp)
	for client, reply, err := in.Next(); err == nil; client, reply, err = in.Next() {
		c.post(func() { m.answer(l, node.Client(client), reply) })
	}
	return nil
}

func (m *machine) answer(l *link, to node.Client, reply wire.Message) {
	if l.waiting[to]--; l.waiting[to] <= 0 {
		delete(l.waiting, to)
	}
	if client := m.cluster.clients[to]; client != nil {
		client.Put(clusters.Answer{From: m.id, Message: reply})
	}
}

func (m *machine) unlink(l *link) {
	m.link = nil
	for _, id := range slices.Sorted(maps.Keys(l.waiting)) {
		m.cluster.clients[id].Put(clusters.Answer{From: m.id, Fate: clusters.Broken})
	}
}
