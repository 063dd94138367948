// Package exchange carries lines of JSON between a client in the harness and a node
// that is compiled into this binary. Docker's proxy accepts a connection even for a
// node that is down, so the node speaks first. A request that was never sent for lack
// of that greeting is known to have had no effect.
package exchange

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"

	"github.com/adochaos/adochaos/internal/outside"
)

// MaxLine is the longest line that can be read.
const MaxLine = 16 << 20

// Lines returns a scanner of lines up to MaxLine.
func Lines(r io.Reader) *bufio.Scanner {
	s := bufio.NewScanner(r)
	s.Buffer(nil, MaxLine)
	return s
}

// Serve greets each connection and gives it to a goroutine, until the listener fails.
func Serve(l net.Listener, handle func(net.Conn)) error {
	for {
		conn, err := l.Accept()
		if err != nil {
			return err
		}
		go func() {
			defer conn.Close()
			if _, err := conn.Write([]byte{'\n'}); err == nil {
				handle(conn)
			}
		}()
	}
}

// Link is a client's way to one node. It connects when it needs to.
type Link struct {
	Addr string
	// lines is closed once the connection has ended, which hangUp brings about.
	conn   net.Conn
	lines  chan string
	hangUp context.CancelFunc
}

// Call sends a line once, and returns when answers has accepted a line that came back.
// The error wraps outside.ErrNoEffect if nothing was sent.
func (l *Link) Call(ctx context.Context, request []byte, answers func(line []byte) bool) (err error) {
	defer func() {
		if err != nil {
			l.Close()
		}
	}()
	if err := l.connect(ctx); err != nil {
		return fmt.Errorf("%w: %s does not answer: %w", outside.ErrNoEffect, l.Addr, err)
	}
	deadline, _ := ctx.Deadline()
	if err := l.conn.SetWriteDeadline(deadline); err != nil {
		return err
	}
	if _, err := fmt.Fprintf(l.conn, "%s\n", request); err != nil {
		return err
	}
	for {
		if line, err := l.next(ctx); err != nil || answers([]byte(line)) {
			return err
		}
	}
}

func (l *Link) next(ctx context.Context) (string, error) {
	select {
	case line, open := <-l.lines:
		if !open {
			return "", io.ErrUnexpectedEOF
		}
		return line, nil
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

// connect keeps the connection unless it is known to have ended.
func (l *Link) connect(ctx context.Context) error {
	for l.conn != nil {
		select {
		case _, open := <-l.lines:
			if !open {
				l.Close()
			}
		default:
			return nil
		}
	}
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", l.Addr)
	if err != nil {
		return err
	}
	alive, hangUp := context.WithCancel(context.Background())
	lines := make(chan string)
	l.conn, l.lines, l.hangUp = conn, lines, hangUp
	go func() {
		defer close(lines)
		for in := Lines(conn); in.Scan(); {
			select {
			case lines <- in.Text():
			case <-alive.Done():
				return
			}
		}
	}()
	_, err = l.next(ctx)
	return err
}

// Close ends the connection, if there is one. The Link may be used again.
func (l *Link) Close() {
	if l.conn != nil {
		l.hangUp()
		l.conn.Close()
		l.conn = nil
	}
}
