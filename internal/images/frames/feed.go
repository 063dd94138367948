package frames

import (
	"context"
	"io"
	"net"
	"net/netip"
	"time"
)

// TCP backs off for minutes, which would stretch every partition far beyond its
// healing. So a connection that goes unacknowledged is given up early, and fresh
// attempts to connect start at a steady pace. Earlier attempts stay open
// meanwhile, or a slow link would look like a cut one.
const (
	redial      = 100 * time.Millisecond
	dialTimeout = 5 * time.Second
	// unacknowledged is how long data may wait, besides a few round trips.
	unacknowledged = time.Second
	// shelfLife is how long frames are kept for a peer that cannot be reached.
	shelfLife = time.Second
)

// Feed writes the queue to a peer for as long as the process lives. Each connection
// opens with hello.
func Feed(addr netip.AddrPort, hello []byte, queue *Queue) {
	for range queue.Filled() {
		conn, waiting := connect(addr, queue)
		if conn == nil {
			continue
		}
		ctx, cancel := context.WithCancel(context.Background())
		go func() {
			// The peer sends nothing, so this returns when the connection dies.
			_, _ = io.Copy(io.Discard, conn)
			cancel()
		}()
		first := append(net.Buffers{hello}, waiting...)
		if _, err := first.WriteTo(conn); err == nil {
			queue.Pump(ctx, conn)
		}
		conn.Close()
	}
}

// connect returns a connection and the frames that waited for it, or nil once
// the node has had nothing to send for a while.
func connect(addr netip.AddrPort, queue *Queue) (net.Conn, net.Buffers) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	connected := make(chan net.Conn)
	tick := time.NewTicker(redial)
	defer tick.Stop()
	waiting := queue.Take()
	for shelved, wanted := time.Now(), time.Now(); time.Since(wanted) < dialTimeout; {
		go attempt(ctx, addr, connected)
		select {
		case conn := <-connected:
			return conn, waiting
		case <-tick.C:
		}
		if time.Since(shelved) > shelfLife {
			if waiting, shelved = queue.Take(), time.Now(); len(waiting) > 0 {
				wanted = shelved
			}
		}
	}
	return nil, nil
}

func attempt(ctx context.Context, addr netip.AddrPort, connected chan<- net.Conn) {
	began := time.Now()
	dialer := net.Dialer{Timeout: dialTimeout}
	conn, err := dialer.DialTCP(ctx, "tcp4", netip.AddrPort{}, addr)
	if err != nil {
		return
	}
	limitUnacknowledged(conn, unacknowledged+3*time.Since(began))
	select {
	case connected <- conn:
	case <-ctx.Done():
		conn.Close()
	}
}
