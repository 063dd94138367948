package dockertest

import (
	"context"
	"io"
	"net"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/adochaos/adochaos/internal/clusters/docker"
)

// Proxy stands between a harness and the engine, so that a test can take the
// engine away from that harness and from nobody else.
type Proxy struct {
	// Host is the proxy's address, as in DOCKER_HOST.
	Host string

	vanish context.CancelFunc
	// flowing is locked while the engine's answers are held back.
	flowing sync.RWMutex
}

// NewProxy returns a proxy that lasts as long as the test. Its socket is in a
// private folder, since whoever reaches it commands the engine.
func NewProxy(t testing.TB, engine *docker.Engine) *Proxy {
	t.Helper()
	// The test's own folder may have too long a name for a socket.
	dir, err := os.MkdirTemp("", "proxy")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	listener, err := net.Listen("unix", filepath.Join(dir, "docker.sock"))
	if err != nil {
		t.Fatal(err)
	}
	life, cancel := context.WithCancel(context.Background())
	p := &Proxy{Host: "unix://" + listener.Addr().String(), vanish: func() { listener.Close(); cancel() }}
	t.Cleanup(p.vanish)
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			go p.relay(life, near, engine)
		}
	}()
	return p
}

// Vanish breaks all connections and refuses new ones.
func (p *Proxy) Vanish() { p.vanish() }

// Stall holds back all that the engine says, for as long as during takes.
func (p *Proxy) Stall(during func()) {
	p.flowing.Lock()
	defer p.flowing.Unlock()
	during()
}

func (p *Proxy) relay(life context.Context, near net.Conn, engine *docker.Engine) {
	ctx, cancel := context.WithCancel(life)
	defer cancel()
	context.AfterFunc(ctx, func() { near.Close() })
	far, err := engine.API().Dialer()(ctx)
	if err != nil {
		return
	}
	context.AfterFunc(ctx, func() { far.Close() })
	go func() {
		defer cancel()
		_, _ = io.Copy(far, near)
	}()
	_, _ = io.Copy(gate{near, &p.flowing}, far)
}

type gate struct {
	to   io.Writer
	open *sync.RWMutex
}

func (g gate) Write(data []byte) (int, error) {
	g.open.RLock()
	defer g.open.RUnlock()
	return g.to.Write(data)
}
