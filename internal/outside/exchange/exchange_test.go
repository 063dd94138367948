package exchange_test

import (
	"errors"
	"fmt"
	"net"
	"testing"

	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/outside/exchange"
)

func listen(t *testing.T) (net.Listener, *exchange.Link) {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	link := &exchange.Link{Addr: l.Addr().String()}
	t.Cleanup(func() { l.Close(); link.Close() })
	return l, link
}

func TestAProxyWithNothingBehindItHasNoEffect(t *testing.T) {
	l, link := listen(t)
	go func() {
		if conn, err := l.Accept(); err == nil {
			conn.Close()
		}
	}()
	if err := link.Call(t.Context(), []byte("write"), func([]byte) bool { return true }); !errors.Is(err, outside.ErrNoEffect) {
		t.Errorf("got %v", err)
	}
}

func TestARequestThatWasSentMayHaveAnEffectAndIsNotSentAgain(t *testing.T) {
	l, link := listen(t)
	heard := make(chan string, 10)
	go func() {
		_ = exchange.Serve(l, func(conn net.Conn) {
			in := exchange.Lines(conn)
			in.Scan()
			if heard <- in.Text(); in.Text() == "second" {
				fmt.Fprint(conn, "late\nanswer\n")
			}
		})
	}()
	answers := func(line []byte) bool { return string(line) == "answer" }
	if err := link.Call(t.Context(), []byte("first"), answers); err == nil || errors.Is(err, outside.ErrNoEffect) {
		t.Errorf("when the node hangs up: %v", err)
	}
	if err := link.Call(t.Context(), []byte("second"), answers); err != nil {
		t.Errorf("on the next connection: %v", err)
	}
	if first, second := <-heard, <-heard; first != "first" || second != "second" || len(heard) > 0 {
		t.Errorf("the node heard %s, %s and %d more", first, second, len(heard))
	}
}
