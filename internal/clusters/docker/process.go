package docker

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"sync/atomic"
	"time"

	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/pkg/stdcopy"

	"github.com/adochaos/adochaos/internal/images/control"
)

// errEnded says that a process ended before it answered. Its listener has heard why.
var errEnded = errors.New("the process has ended")

// refusal is a running process's reason for not carrying out a command.
type refusal string

func (r refusal) Error() string { return string(r) }

// process is one start of one container, attached from before its first byte of
// output until after its last. That is why no line is missed or read twice.
type process struct {
	run   *run
	name  string
	stdin net.Conn
	// seq belongs to whoever commands the process, one at a time.
	seq      uint64
	statuses chan control.Status
	killed   atomic.Bool
	// ended is closed once the listener has heard all, and ending is then set.
	ended  chan struct{}
	ending ending
}

// listener hears a process. Its functions are called in order, on one goroutine.
type listener struct {
	stdout, stderr func(line []byte)
	ended          func(ending)
}

// ending is how a process ended.
type ending struct {
	code int
	// killed says that the harness asked for it, whether or not that came in time.
	killed bool
	// lastWord is the program's own account, or else the Go runtime's.
	lastWord string
	// lost is why the code is not known.
	lost error
}

// launch starts a container. The process is followed until ctx ends.
func (r *run) launch(ctx context.Context, name string, hear listener) (_ *process, err error) {
	ctx, abandon := context.WithCancelCause(ctx)
	overdue := time.AfterFunc(callTimeout, func() { abandon(context.DeadlineExceeded) })
	defer func() {
		if overdue.Stop(); err != nil {
			err = failure("start the container "+name, errors.Join(err, context.Cause(ctx)))
			abandon(nil)
		}
	}()
	api := r.engine.api
	stream, err := r.engine.attach(ctx, name)
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, stream.Close)
	exit := r.engine.nextExit(ctx, name)
	if err := api.ContainerStart(ctx, name, container.StartOptions{}); err != nil {
		return nil, err
	}
	p := &process{run: r, name: name, stdin: stream.Conn, statuses: make(chan control.Status, 1), ended: make(chan struct{})}
	go func() {
		defer abandon(nil)
		defer close(p.ended)
		stdout := &lineWriter{each: func(line []byte) { p.sortOutput(line, hear.stdout) }}
		stderr := &lineWriter{each: func(line []byte) { p.noteDeath(line); hear.stderr(line) }}
		// A last line with no end was cut short by a kill, so nothing acted on it.
		_, broke := stdcopy.StdCopy(stdout, stderr, stream.Reader)
		select {
		case e := <-exit:
			p.ending.code, p.ending.lost = e.code, e.lost
		case <-time.After(callTimeout):
			p.ending.lost = errors.Join(errors.New("its output ended and it did not"), broke)
		}
		p.ending.killed = p.killed.Load()
		hear.ended(p.ending)
	}()
	return p, nil
}

func (p *process) sortOutput(line []byte, other func([]byte)) {
	var status control.Status
	text, marked := bytes.CutPrefix(line, []byte(control.StatusPrefix))
	switch {
	case !marked || json.Unmarshal(text, &status) != nil:
		other(line)
	case status.Seq == 0:
		p.ending.lastWord = status.Error
	default:
		// Only the latest command is ever waited for.
		select {
		case <-p.statuses:
		default:
		}
		p.statuses <- status
	}
}

func (p *process) noteDeath(line []byte) {
	if p.ending.lastWord == "" && (bytes.HasPrefix(line, []byte("panic: ")) || bytes.HasPrefix(line, []byte("fatal error: "))) {
		p.ending.lastWord = string(line)
	}
}

// tell sends a command and does not wait for it. If the process is past hearing
// it, its ending says why.
func (p *process) tell(c control.Command) error {
	p.seq++
	c.Token, c.Seq = p.run.token, p.seq
	line, err := json.Marshal(c)
	if err != nil {
		return fmt.Errorf("cannot encode a command for %s: %w", p.name, err)
	}
	_ = p.stdin.SetWriteDeadline(time.Now().Add(callTimeout))
	_, _ = p.stdin.Write(append(line, '\n'))
	return nil
}

// ask sends a command and waits until its effect holds.
func (p *process) ask(ctx context.Context, c control.Command) (control.Status, error) {
	if err := p.tell(c); err != nil {
		return control.Status{}, err
	}
	for {
		select {
		case status := <-p.statuses:
			if status.Seq != p.seq {
				continue
			}
			if status.Error != "" {
				return status, failure("command "+p.name, refusal(status.Error))
			}
			return status, nil
		case <-p.ended:
			return control.Status{}, errEnded
		case <-ctx.Done():
			return control.Status{}, failure("get an answer from "+p.name, ctx.Err())
		}
	}
}

// command is ask for a process that has no reason to end.
func (p *process) command(ctx context.Context, c control.Command) (control.Status, error) {
	status, err := p.ask(ctx, c)
	if errors.Is(err, errEnded) {
		err = p.ending.failure(p.name)
	}
	return status, err
}

// kill returns once the listener has heard the last of the process.
func (p *process) kill(ctx context.Context) error {
	p.killed.Store(true)
	err := p.signal(ctx, "kill", func() error { return p.run.engine.api.ContainerKill(ctx, p.name, "KILL") })
	if err != nil {
		return err
	}
	select {
	case <-p.ended:
		return nil
	case <-ctx.Done():
		return failure("see the end of "+p.name, ctx.Err())
	}
}

// signal makes a call that fails if the process has just ended, which is then no
// error. Freezing a busy process can also fail by chance, so it tries again.
func (p *process) signal(ctx context.Context, verb string, call func() error) error {
	for pause := 50 * time.Millisecond; ; pause *= 2 {
		err := call()
		if err == nil {
			return nil
		}
		select {
		case <-p.ended:
			return nil
		case <-time.After(pause):
		}
		if pause > 5*time.Second || ctx.Err() != nil {
			return failure(verb+" the container "+p.name, err)
		}
	}
}
