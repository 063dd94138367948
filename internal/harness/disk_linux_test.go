package harness

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/results"
)

// A pipe that nobody reads stands in for a disk that hangs.
func TestADiskThatHangsIsNoEndlessLoop(t *testing.T) {
	const patience = time.Second
	out := t.TempDir()
	pipe := filepath.Join(out, "run", results.LogsDir, "n1.log")
	var reader sync.WaitGroup
	defer reader.Wait()
	system := raftWith(func(p node.Protocol, env node.Env) node.Node {
		if env.Self() == 1 {
			if err := syscall.Mkfifo(pipe, 0o600); err != nil {
				t.Error(err)
			}
			reader.Go(func() {
				time.Sleep(patience * 3 / 2)
				if file, err := os.Open(pipe); err == nil {
					_ = os.Remove(pipe)
					_, _ = io.Copy(io.Discard, file)
					_ = file.Close()
				}
			})
			env.Log(strings.Repeat("x", 1<<20))
		}
		return p.Boot(env)
	})
	runner := Runner{System: system, Patience: patience}
	s, err := runner.Run(t.Context(), mustTest(t, "time-limit=1s nemesis=none", false, 1), RunOptions{Out: out, Name: "run"})
	if err != nil || s.Verdict != checker.Valid {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestAVerdictThatCannotBeStoredIsStillTold(t *testing.T) {
	for _, name := range []string{results.JUnitFile, results.SummaryFile, results.MessagesFile, results.ReportFile} {
		out := t.TempDir()
		system := raftWith(func(node.Protocol, node.Env) node.Node {
			_ = os.Mkdir(filepath.Join(out, "run", name), 0o700)
			panic("broken")
		})
		_, err := (&Runner{System: system}).Run(t.Context(), mustTest(t, "time-limit=1s checks=crash", false, 1), RunOptions{Out: out, Name: "run"})
		if err == nil || !strings.Contains(err.Error(), "invalid (crash: node-died)") || !strings.Contains(err.Error(), name) {
			t.Errorf("without %s: got %v", name, err)
		}
	}
}
