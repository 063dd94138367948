// Package needs ends the tests that this machine cannot run. They are skipped, unless
// ADOCHAOS_REQUIRE_ALL is set, as it is where no test may go unrun.
package needs

import (
	"os"
	"os/exec"
	"testing"
)

const requireAll = "ADOCHAOS_REQUIRE_ALL"

// Missing ends a test that needs something that this machine lacks.
func Missing(t testing.TB, what, why string) {
	t.Helper()
	if os.Getenv(requireAll) != "" {
		t.Fatalf("%s is set, and this test needs %s: %s", requireAll, what, why)
	}
	t.Skipf("this test needs %s: %s", what, why)
}

// Program returns the path of a program on PATH, or ends the test.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, name, err.Error())
	}
	return path
}
