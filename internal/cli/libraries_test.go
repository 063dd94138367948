package cli

import (
	"path/filepath"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/clusters/docker/dockertest"
	"github.com/adochaos/adochaos/internal/needs"
	"github.com/adochaos/adochaos/internal/results"
)

func TestOtherPeoplesNodesInContainers(t *testing.T) {
	dropImage(t, dockertest.Engine(t))
	run := func(t *testing.T, code int, args ...string) results.Summary {
		t.Parallel()
		return result[results.Summary](t, launch(t, append([]string{"run", "--nodes", "3", "--seed", "1"}, args...)...), code)
	}
	bin := func(name string) string {
		path, _ := filepath.Abs(name)
		return "bin=" + path
	}
	t.Run("hashicorp-raft reports a trunk that holds every write", func(t *testing.T) {
		// The library has bugs of its own under some faults, which must not fail this test.
		s := run(t, exitValid, "hashicorp-raft", "--nemesis", "kill", "--time-limit", "5s", "--set", "snapshot-every=32")
		if s.Checks[checker.QTree].Verdict != checker.Valid || s.Counters["commits"] < s.Ops.OK || s.FaultCount() == 0 {
			t.Errorf("got %+v", s)
		}
	})
	t.Run("the Maelstrom example is linearizable", func(t *testing.T) {
		needs.Program(t, "python3")
		s := run(t, exitValid, "maelstrom", "--set", bin("../../examples/maelstrom/node.py"), "--time-limit", "5s", "--set", "timeout=300ms")
		if !s.OutsideOnly || s.FaultCount() == 0 {
			t.Errorf("got %+v", s)
		}
	})
	t.Run("a Maelstrom key that has vanished is caught", func(t *testing.T) {
		s := run(t, exitInvalid, "maelstrom", "--set", bin("testdata/forgetful-node.sh"), "--nodes", "1", "--nemesis", "none", "--time-limit", "2s")
		if s.Checks[checker.Linearizable].Verdict != checker.Invalid || s.Checks[checker.Progress].Verdict != checker.Valid {
			t.Errorf("got %+v", s)
		}
	})
}
