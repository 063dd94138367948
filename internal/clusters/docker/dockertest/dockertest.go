// Package dockertest gives tests a Docker engine, or a swarm. Without one, the test
// ends as package needs says. A package whose tests start containers calls
// images.Dispatch first thing in TestMain.
package dockertest

import (
	"context"
	"fmt"
	"os"
	"testing"

	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/needs"
)

// Engine returns a connection that lasts as long as the test.
func Engine(t testing.TB) *docker.Engine {
	t.Helper()
	engine, err := docker.Connect(t.Context())
	if err != nil {
		needs.Missing(t, "Docker", err.Error())
	}
	t.Cleanup(func() { engine.Close() })
	return engine
}

// Run runs a package's tests from TestMain, and then removes the image of the
// test binary if they built it. Every edit would otherwise leave one behind.
func Run(m *testing.M) int {
	code := m.Run()
	ctx := context.Background()
	engine, err := docker.Connect(ctx)
	if err != nil {
		return code
	}
	defer engine.Close()
	if err := engine.RemoveImage(ctx); err != nil {
		fmt.Fprintln(os.Stderr, err)
		return max(code, 1)
	}
	return code
}
