package docker_test

import (
	"fmt"
	"os"
	"os/exec"
	"testing"

	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/clusters/docker/dockertest"
)

// This test runs alone, because every new cluster cleans too.
func TestCleanRemovesADeadRunAndNoLiveOne(t *testing.T) {
	engine := dockertest.Engine(t)
	self, err := os.Executable()
	check(t, err)
	harness := exec.Command(self, "harness")
	harness.Stderr = os.Stderr
	stay, err := harness.StdinPipe()
	check(t, err)
	output, err := harness.StdoutPipe()
	check(t, err)
	check(t, harness.Start())
	defer func() {
		stay.Close()
		_ = harness.Wait()
	}()
	live := puppets(t, 1)
	var name string
	_, err = fmt.Fscanln(output, &name)
	check(t, err)

	// Four containers, two volumes and a network.
	const whole = 7
	removed, err := engine.Clean(t.Context(), docker.CleanOptions{})
	check(t, err)
	if left := remains(t, engine, name); left != whole || removed.Live < 2 {
		t.Fatalf("Clean saw %d live runs, and left %d things of another process's", removed.Live, left)
	}

	check(t, harness.Process.Kill())
	expectError(t, harness.Wait(), "killed")
	found := findingOn(t, docker.Doctor(t.Context(), docker.DoctorOptions{}), docker.LeftoversTopic)
	// Another package's tests may have cleaned meanwhile.
	if remains(t, engine, name) == whole && found.Health != docker.Impaired {
		t.Errorf("Doctor overlooked the dead run: %+v", found)
	}
	_, err = engine.Clean(t.Context(), docker.CleanOptions{})
	check(t, err)
	if left := remains(t, engine, name); left != 0 {
		t.Errorf("Clean left %d things of a dead run", left)
	}
	live.expect(1, order{Verb: "echo", Text: "unharmed"}, "unharmed")
}
