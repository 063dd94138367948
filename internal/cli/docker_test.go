package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/clusters/docker/dockertest"
	"github.com/adochaos/adochaos/internal/results"
)

// invocation is the program, running in a folder of its own.
type invocation struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func launch(t *testing.T, args ...string) *invocation {
	t.Helper()
	p := &invocation{Cmd: exec.CommandContext(t.Context(), "adochaos", append(args, "--json")...)}
	p.Dir, p.Stdout, p.Stderr = t.TempDir(), &p.stdout, &p.stderr
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	return p
}

func result[T any](t *testing.T, p *invocation, code int) (value T) {
	t.Helper()
	_ = p.Wait()
	if p.ProcessState.ExitCode() != code || json.Unmarshal(p.stdout.Bytes(), &value) != nil {
		t.Fatalf("%v: %v, want the code %d\n%s%s", p.Args, p.ProcessState, code, &p.stdout, &p.stderr)
	}
	return value
}

// underWay waits until an operation has succeeded, and returns the run's directory.
func (p *invocation) underWay(t *testing.T) string {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		paths, _ := filepath.Glob(filepath.Join(p.Dir, defaultOut, "*", results.HistoryFile))
		for _, path := range paths {
			if lines, _ := os.ReadFile(path); bytes.Contains(lines, []byte(`"type":"ok"`)) {
				return filepath.Dir(path)
			}
		}
	}
	t.Fatal("no operation succeeded")
	return ""
}

func dropImage(t *testing.T, engine *docker.Engine) {
	t.Cleanup(func() {
		if err := engine.RemoveImage(context.Background()); err != nil {
			t.Error(err)
		}
	})
}

// The cases run side by side, which also shows that runs do not collide.
func TestInContainers(t *testing.T) {
	engine := dockertest.Engine(t)
	dropImage(t, engine)
	// start returns once the run is under way, and sees to it that nothing is left.
	start := func(t *testing.T, args ...string) (p *invocation, dir string) {
		t.Parallel()
		p = launch(t, append([]string{"run", "--nodes", "3", "--seed", "1"}, args...)...)
		dir = p.underWay(t)
		name := dockertest.RunOf(t, engine, p.Process.Pid)
		t.Cleanup(func() {
			if left := dockertest.Remains(t, engine, name); left > 0 {
				t.Errorf("%d things are left of %s", left, name)
			}
		})
		return p, dir
	}
	t.Run("lies are told and rejected under real signatures", func(t *testing.T) {
		p, _ := start(t, "pbft", "--nodes", "4", "--nemesis", "byzantine,twins", "--time-limit", "10s")
		if s := result[results.Summary](t, p, exitValid); len(s.Byzantine) != 1 || s.Counters["lies"] == 0 || s.Counters["rejections"] == 0 {
			t.Errorf("got %+v", s)
		}
	})
	t.Run("a correct protocol is valid", func(t *testing.T) {
		p, _ := start(t, "--time-limit", "10s")
		if s := result[results.Summary](t, p, exitValid); s.Backend != "docker" || s.FaultCount() == 0 {
			t.Errorf("got %+v", s)
		}
	})
	t.Run("a planted bug is caught", func(t *testing.T) {
		file, _ := filepath.Abs("../../examples/stale-leader.yaml")
		p, _ := start(t, "-f", file)
		if got := result[results.Summary](t, p, exitInvalid).Checks[checker.Linearizable]; len(got.Ops) == 0 || len(got.Faults) == 0 {
			t.Errorf("got %+v", got)
		}
	})
	t.Run("Ctrl-C keeps what there is", func(t *testing.T) {
		p, dir := start(t, "--time-limit", "1h")
		_ = p.Process.Signal(os.Interrupt)
		s := result[results.Summary](t, p, exitUnknown)
		if _, err := os.Stat(filepath.Join(dir, results.ReportFile)); err != nil || s.Checks[checker.Linearizable].Verdict != checker.Valid {
			t.Errorf("got %+v, %v", s, err)
		}
	})
	t.Run("a killed run can be checked and cleaned", func(t *testing.T) {
		p, dir := start(t, "--time-limit", "1h")
		_ = p.Process.Kill()
		_ = p.Wait()
		if s := result[results.Summary](t, launch(t, "check", dir), exitUnknown); s.Ops.OK == 0 {
			t.Errorf("got %+v", s)
		}
		result[docker.Leftovers](t, launch(t, "clean"), 0)
	})
}

func TestASwarmGivesTheSameVerdicts(t *testing.T) {
	dropImage(t, dockertest.Engine(t))
	dockertest.Swarm(t)
	var got [2]string
	for i, engine := range []string{engineLocal, engineSwarm} {
		p := launch(t, "campaign", "--bug", "overlapping-reconfig", "--seeds", "60", "--jobs", "3", "--keep", "2", "--engine", engine)
		c := result[results.Campaign](t, p, exitInvalid)
		got[i] = fmt.Sprint(c.Describe(), c.Reasons, c.Cells[0].Faults, len(c.Failures))
		for _, k := range c.Kinds {
			got[i] += fmt.Sprint(k.Title(), k.Count, k.Seeds)
			if _, err := results.LoadSummary(filepath.Join(p.Dir, k.Shrunk.Dir)); err != nil {
				t.Error(err)
			}
		}
	}
	if got[0] != got[1] {
		t.Errorf("locally %s\non the swarm %s", got[0], got[1])
	}
}
