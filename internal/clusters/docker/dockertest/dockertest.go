// Package dockertest gives tests a Docker engine, or a swarm. Without Docker a
// test is skipped, unless ADOCHAOS_REQUIRE_ALL=1 makes that a failure. A package
// whose tests start containers calls images.Dispatch first thing in TestMain.
package dockertest

import (
	"context"
	"fmt"
	"os"
	"testing"

	"github.com/adochaos/adochaos/internal/clusters/docker"
)

// Engine returns a connection that lasts as long as the test.
func Engine(t testing.TB) *docker.Engine {
	t.Helper()
	engine, err := docker.Connect(t.Context())
	if err != nil {
		Missing(t, "Docker", err.Error())
	}
	t.Cleanup(func() { engine.Close() })
	return engine
}

// Missing ends a test that needs something that this machine lacks.
func Missing(t testing.TB, what, why string) {
	t.Helper()
	if os.Getenv("ADOCHAOS_REQUIRE_ALL") == "1" {
		t.Fatalf("ADOCHAOS_REQUIRE_ALL=1, and this test needs %s: %s", what, why)
	}
	t.Skipf("this test needs %s: %s", what, why)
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
