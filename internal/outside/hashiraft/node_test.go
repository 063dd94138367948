package hashiraft

import (
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/hashicorp/raft"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/outside/exchange"
)

// boot starts a node on its own, and connects a client to it.
func boot(t *testing.T, dir, members string) (*server, outside.Client, func()) {
	t.Helper()
	events, err := os.OpenFile(filepath.Join(dir, "events"), os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600)
	if err != nil {
		t.Fatal(err)
	}
	_, transport := raft.NewInmemTransport("here")
	s, err := start(options{name: "n1", data: dir, members: members, timeout: 20 * time.Millisecond, snapshotEvery: 1000}, transport, events, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	s.timeout = time.Minute
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	go func() { _ = exchange.Serve(l, s.serve) }()
	n1 := outside.Node{Name: "n1", Ports: map[string]string{portName: l.Addr().String()}}
	c, _ := connect(t.Context(), outside.Target{Node: n1})
	return s, c, func() {
		if err := errors.Join(c.Close(), l.Close(), s.raft.Shutdown().Error(), s.bolt.Close(), events.Close()); err != nil {
			t.Error(err)
		}
	}
}

func TestAWriteSurvivesASnapshotAndARestart(t *testing.T) {
	dir := t.TempDir()
	s, c, stop := boot(t, dir, "n1=here")
	<-s.raft.LeaderCh()
	if _, err := c.Do(t.Context(), outside.Op{F: history.Write, Command: "c1.1 write 0 7"}); err != nil {
		t.Error(err)
	}
	if _, err := c.Do(t.Context(), outside.Op{F: history.CAS, Command: "c1.2 cas 0 6 8"}); !errors.Is(err, outside.ErrMismatch) {
		t.Errorf("a compare-and-set of another value: %v", err)
	}
	if err := s.raft.Snapshot().Error(); err != nil {
		t.Error(err)
	}
	stop()
	s, c, stop = boot(t, dir, "n1=here")
	defer stop()
	<-s.raft.LeaderCh()
	if got, err := c.Do(t.Context(), outside.Op{F: history.Read, Command: "c1.3 read 0"}); got.Value != "7" {
		t.Errorf("read %+v, %v", got, err)
	}
	events, _ := os.ReadFile(filepath.Join(dir, "events"))
	// The log holds the members, and each term's no-op before its commands.
	if !regexp.MustCompile(`(?s)"commit","round":\[\d+,3\].*"commit","round":\[\d+,4\].*"commit","round":\[\d+,6\]`).Match(events) {
		t.Errorf("the trace lacks a commit:\n%s", events)
	}
}

func TestANodeThatWaitsToJoinRefuses(t *testing.T) {
	_, c, stop := boot(t, t.TempDir(), "")
	defer stop()
	if _, err := c.Do(t.Context(), outside.Op{F: history.Write, Command: "c1.1 write 0 7"}); !errors.Is(err, outside.ErrNoEffect) {
		t.Errorf("got %v", err)
	}
}
