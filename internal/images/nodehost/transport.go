package nodehost

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"time"

	"github.com/adochaos/adochaos/internal/clusters/host"
	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/images/frames"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

const (
	// maxPending bounds the messages that wait for the loop. Beyond it, readers
	// stop reading and the node's messages to itself are dropped.
	maxPending = 1024
	// bulky is the size from which a connection has only one message waiting, so that
	// a peer cannot fill the memory with maxPending huge ones.
	bulky = 16 << 10
	// helloTimeout frees connections that never say who they are.
	helloTimeout = 30 * time.Second
)

// transport moves a node's messages. Each connection between nodes carries data
// one way only, from the side that opened it, so that a cut can be one-way too.
type transport struct {
	loop           *loop.Loop
	table          wire.Table
	token          control.Token
	self           node.ID
	plan           control.Plan
	peers, clients net.Listener
	pending        chan struct{}

	// The rest belongs to the loop.
	host     *host.Host
	outgoing [node.MaxID + 1]*frames.Queue
	toSelf   int
	// replies leads to the harness's latest connection.
	replies *frames.Queue
}

func listen(l *loop.Loop, table wire.Table, token control.Token, b *control.Boot) (*transport, error) {
	t := &transport{loop: l, table: table, token: token, self: b.ID, plan: b.Plan, pending: make(chan struct{}, maxPending)}
	var err error
	if t.peers, err = net.Listen("tcp4", fmt.Sprint(":", control.PeerPort)); err != nil {
		return nil, err
	}
	t.clients, err = net.Listen("tcp4", fmt.Sprint(":", control.ClientPort))
	return t, err
}

func (t *transport) serve(h *host.Host) {
	t.host = h
	go t.accept(t.peers, t.readPeer)
	go t.accept(t.clients, t.readClients)
}

func (t *transport) Send(to node.ID, m wire.Message) {
	frame, fits := frames.Encode(t.table, uint32(t.self), m)
	switch {
	case !fits || to == 0 || to > node.MaxID:
	case to != t.self:
		if t.outgoing[to] == nil {
			t.outgoing[to] = frames.NewQueue()
			addr := netip.AddrPortFrom(t.plan.Addr(to), control.PeerPort)
			go frames.Feed(addr, frames.Hello(t.token, uint32(t.self)), t.outgoing[to])
		}
		t.outgoing[to].Put(frame)
	case t.toSelf < maxPending:
		t.toSelf++
		t.loop.After(0, func() {
			t.toSelf--
			t.host.Deliver(t.self, m)
		})
	}
}

func (t *transport) Reply(to node.Client, m wire.Message) {
	if frame, fits := frames.Encode(t.table, uint32(to), m); fits && t.replies != nil {
		t.replies.Put(frame)
	}
}

func (t *transport) accept(l net.Listener, read func(net.Conn, *frames.Reader, uint32)) {
	for {
		conn, err := l.Accept()
		if err != nil {
			// Out of file descriptors, most likely, until some connections end.
			time.Sleep(100 * time.Millisecond)
			continue
		}
		go func() {
			defer conn.Close()
			giveUp := time.AfterFunc(helloTimeout, func() { conn.Close() })
			in := frames.NewReader(conn, t.table)
			if party, err := in.Hello(t.token); err == nil && giveUp.Stop() {
				read(conn, in, party)
			}
		}()
	}
}

// readPeer believes the greeting about who sends, and not each frame.
func (t *transport) readPeer(_ net.Conn, in *frames.Reader, from uint32) {
	if from == 0 || from > uint32(node.MaxID) {
		return
	}
	t.relay(in, func(_ uint32, m wire.Message) { t.host.Deliver(node.ID(from), m) })
}

func (t *transport) readClients(conn net.Conn, in *frames.Reader, _ uint32) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	replies := frames.NewQueue()
	t.loop.Post(func() {
		t.replies = replies
		replies.Put(frames.Hello(t.token, uint32(t.self)))
	})
	go replies.Pump(ctx, conn)
	t.relay(in, func(client uint32, m wire.Message) {
		if client != 0 {
			t.host.Request(node.Client(client), m)
		}
	})
}

// relay hands messages to the loop until the connection ends.
func (t *transport) relay(in *frames.Reader, handle func(party uint32, m wire.Message)) {
	for {
		party, m, err := in.Next()
		if err != nil {
			return
		}
		t.pending <- struct{}{}
		t.loop.Post(func() {
			<-t.pending
			handle(party, m)
		})
		if in.Size() >= bulky {
			handled := make(chan struct{})
			t.loop.Post(func() { close(handled) })
			<-handled
		}
	}
}
