//go:build unix

package cli

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/adochaos/adochaos/internal/results"
)

func TestAClosedPipeCostsNeitherTheRunNorItsVerdict(t *testing.T) {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer writer.Close()
	_ = reader.Close()
	cmd := exec.Command("adochaos", "run", "--backend", "sim", "--time-limit", "1s", "--seed", "1", "--out", ".")
	cmd.Dir, cmd.Stdout, cmd.Stderr = t.TempDir(), writer, writer
	err = cmd.Run()
	if reports, _ := filepath.Glob(filepath.Join(cmd.Dir, "*", "report.html")); err != nil || len(reports) != 1 {
		t.Errorf("it ended with %v, and wrote %q", err, reports)
	}
}

func TestReportLeavesALiveRunAloneAndTakesAKilledOne(t *testing.T) {
	p := launch(t, "run", "--backend", "sim", "--time-limit", "1h", "--seed", "1")
	dir := p.underWay(t)
	if err := p.Process.Signal(syscall.SIGSTOP); err != nil {
		t.Fatal(err)
	}
	early := launch(t, "report", dir)
	if _ = early.Wait(); early.ProcessState.ExitCode() != 254 || !strings.Contains(early.stderr.String(), "still running") {
		t.Errorf("beside the run it ended with %v: %s", early.ProcessState, &early.stderr)
	}
	_ = p.Process.Kill()
	_ = p.Wait()
	if s := result[results.Summary](t, launch(t, "report", dir), 2); s.Ops.OK == 0 {
		t.Errorf("after the kill it counts %+v", s.Ops)
	}
}

func TestACampaignUnderNohupOutlivesItsTerminal(t *testing.T) {
	cmd := exec.Command("sh", "-c", `trap "" HUP; exec adochaos campaign --seeds 30 --jobs 1`)
	cmd.Dir = t.TempDir()
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	var last string
	for lines := bufio.NewScanner(stderr); lines.Scan(); last = lines.Text() {
		if last == "" {
			_ = cmd.Process.Signal(syscall.SIGHUP)
		}
	}
	if err := cmd.Wait(); err != nil {
		t.Errorf("it ended with %v, after %q", err, last)
	}
}
