package maelstrom

import (
	"fmt"
	"os"
	"os/exec"
	"testing"

	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/needs"
)

const bridgeRole = "bridge"

// TestMain lets the test binary be a bridge.
func TestMain(m *testing.M) {
	if len(os.Args) < 2 || os.Args[1] != bridgeRole {
		os.Exit(m.Run())
	}
	fmt.Println(run(os.Args[2:]))
	os.Exit(1)
}

func TestTheBridgeTellsAKillFromACrash(t *testing.T) {
	shell := needs.Program(t, "sh")
	for script, want := range map[string]int{"kill -KILL $$": control.ExitKilled, "exit 137": control.ExitKilled, "kill -TERM $$": 1, "exit 3": 1} {
		bridge := exec.Command(os.Args[0], bridgeRole, "n1", "n1=127.0.0.1", shell, "-c", script)
		if out, err := bridge.Output(); bridge.ProcessState.ExitCode() != want {
			t.Errorf("after %q the bridge ended with %v, want the code %d: %s", script, err, want, out)
		}
	}
}
