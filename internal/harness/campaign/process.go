package campaign

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/crash"
	"github.com/adochaos/adochaos/internal/phrase"
)

// process is the campaign's end of one worker. It starts one when it needs one.
type process struct {
	cmd      *exec.Cmd
	in       io.WriteCloser
	outcomes *json.Decoder
	stderr   head
	// cpu is the time that ended workers have used.
	cpu time.Duration
}

// head keeps the start of what is written to it.
type head struct{ buf bytes.Buffer }

func (h *head) Write(p []byte) (int, error) {
	const limit = 64 << 10
	h.buf.Write(p[:min(len(p), max(limit-h.buf.Len(), 0))])
	return len(p), nil
}

// death is a worker that ended with no answer.
type death struct{ status, stderr string }

func (d *death) Error() string { return cmp.Or(d.lastWord(), d.status) }

// lastWord returns why the Go runtime ended the worker, if it did so of its own accord.
func (d *death) lastWord() string {
	for line := range strings.Lines(d.stderr) {
		if strings.HasPrefix(line, "fatal error: ") || strings.HasPrefix(line, "panic: ") {
			return phrase.Line(strings.TrimSpace(line))
		}
	}
	return ""
}

// failure blames the protocol only if the stack shows that a node was taking a step, and
// was not printed for a signal from outside.
func (d *death) failure(seed uint64) failedRun {
	f := failedRun{Seed: seed, Fatal: true, Explanation: fmt.Sprintf(
		"The run ended its process twice, with %q. To see it again, give the campaign --seed %d --seeds 1.", d.Error(), seed)}
	running, _, _ := strings.Cut(d.stderr[max(strings.Index(d.stderr, "[running"), 0):], "\n\n")
	if d.lastWord() != "" && strings.Contains(running, "host.(*Host).step") {
		f.failure = failure{checker.Invalid, checker.Crash, crash.NodeDied}
	}
	return f
}

func (p *process) start() error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	cmd := exec.Command(self)
	p.stderr.buf.Reset()
	cmd.Env, cmd.Stderr = append(os.Environ(), workerVariable+"=1"), &p.stderr
	if p.in, err = cmd.StdinPipe(); err != nil {
		return err
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	p.cmd, p.outcomes = cmd, json.NewDecoder(out)
	return nil
}

func (p *process) work(tasks <-chan *task, reports chan<- done) {
	defer p.stop()
	for t := range tasks {
		start := time.Now()
		o, err := p.do(t.ctx, &t.job)
		reports <- done{t, o, err, time.Since(start)}
	}
}

// do has a job done. The end of ctx cuts the job short, and it still has an outcome.
func (p *process) do(ctx context.Context, j *job) (*outcome, error) {
	if p.cmd == nil {
		if err := p.start(); err != nil {
			return nil, fmt.Errorf("cannot start a worker: %w", err)
		}
	}
	in, o := p.in, &outcome{}
	keepOpen := context.AfterFunc(ctx, func() { _ = in.Close() })
	defer keepOpen()
	if json.NewEncoder(in).Encode(j) != nil || p.outcomes.Decode(o) != nil {
		status := p.stop()
		if ctx.Err() != nil {
			return &outcome{}, nil
		}
		return nil, &death{status, p.stderr.buf.String()}
	}
	// A worker may answer before it sees that its input has been closed.
	if !keepOpen() || o.Spoiled {
		p.stop()
	}
	return o, nil
}

// stop waits for the worker to end, and says how it did.
func (p *process) stop() (status string) {
	if p.cmd == nil {
		return ""
	}
	_ = p.in.Close()
	_ = p.cmd.Wait()
	state := p.cmd.ProcessState
	p.cmd, p.cpu = nil, p.cpu+state.UserTime()+state.SystemTime()
	return state.String()
}
