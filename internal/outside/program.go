package outside

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"sync/atomic"
	"time"
)

const (
	// maxAnswer bounds a line from a client program.
	maxAnswer = 1 << 20
	// farewell is how long a client program has to exit once its input has ended.
	farewell = time.Second
)

// program is a Client that is a process on this machine.
type program struct {
	name    string
	cmd     *exec.Cmd
	stdin   io.WriteCloser
	stdout  *os.File
	answers *bufio.Scanner
	id      uint64
	// lastWord is the last line of its standard error.
	lastWord atomic.Pointer[string]
	exited   chan struct{}
}

// startProgram starts a definition's client program, which is stopped if ctx ends before
// it has answered.
func startProgram(ctx context.Context, d *Definition, target Target) (Client, error) {
	p := &program{name: d.Client[0], exited: make(chan struct{})}
	if err := p.start(d, target.Log); err != nil {
		return nil, fmt.Errorf("%w: cannot start it: %w", ErrBroken, err)
	}
	defer context.AfterFunc(ctx, func() { p.Close() })()
	if _, err := p.ask(initRequest(target)); err != nil {
		p.Close()
		if !errors.Is(err, ErrBroken) {
			// It could not be told from a cluster that does not serve.
			err = fmt.Errorf("%w: it did not answer ok to init, which must not depend on the nodes: %s", ErrBroken, err.Error())
		}
		return nil, err
	}
	return p, nil
}

func (p *program) start(d *Definition, log func(string)) error {
	path, err := d.findProgram(p.name)
	if err != nil {
		return err
	}
	p.cmd = exec.Command(path, d.Client[1:]...)
	p.cmd.Dir, p.cmd.WaitDelay = d.Dir, farewell
	// Otherwise an answer that Python prints stays in its buffer.
	p.cmd.Env = append(os.Environ(), "PYTHONUNBUFFERED=1")
	isolate(p.cmd)
	// Not StdoutPipe, which Wait would close with a last answer unread.
	stdout, written, err := os.Pipe()
	if err != nil {
		return err
	}
	defer written.Close()
	stderr, logged := io.Pipe()
	p.stdout, p.cmd.Stdout, p.cmd.Stderr = stdout, written, logged
	if p.stdin, err = p.cmd.StdinPipe(); err == nil {
		err = p.cmd.Start()
	}
	if err != nil {
		stdout.Close()
		return err
	}
	p.answers = bufio.NewScanner(stdout)
	p.answers.Buffer(nil, maxAnswer)
	go func() {
		_ = p.cmd.Wait() // ProcessState has the news.
		logged.Close()
	}()
	go func() {
		defer close(p.exited)
		for lines := bufio.NewReader(stderr); ; {
			line, _, err := lines.ReadLine()
			if err != nil {
				return
			}
			if text := string(bytes.TrimSpace(line)); text != "" {
				p.lastWord.Store(&text)
				log(string(line))
			}
		}
	}()
	return nil
}

// Do implements Client. It leaves the deadline to the program.
func (p *program) Do(ctx context.Context, op Op) (Reply, error) {
	deadline, _ := ctx.Deadline()
	return p.ask(opRequest(op, time.Until(deadline)))
}

func (p *program) ask(r request) (Reply, error) {
	p.id++
	r.ID = p.id
	// If this fails, the program has ended, and reading will say how.
	_, _ = p.stdin.Write(r.line())
	for p.answers.Scan() {
		if line := bytes.TrimSpace(p.answers.Bytes()); len(line) > 0 {
			return r.readAnswer(line)
		}
	}
	if errors.Is(p.answers.Err(), bufio.ErrTooLong) {
		return Reply{}, fmt.Errorf("%w: it wrote a line of over %d bytes", ErrBroken, maxAnswer)
	}
	how := "closed its standard output"
	select {
	case <-p.exited:
		how = fmt.Sprintf("ended (%v)", p.cmd.ProcessState)
	case <-time.After(2 * farewell):
	}
	if word := p.lastWord.Load(); word != nil {
		how += fmt.Sprintf(", after the line %.200q", *word)
	}
	return Reply{}, fmt.Errorf("%w: %s %s", ErrBroken, p.name, how)
}

// Close implements Client. It also ends the processes that the program has started.
func (p *program) Close() error {
	p.stdin.Close()
	select {
	case <-p.exited:
	case <-time.After(farewell):
	}
	terminate(p.cmd.Process)
	<-p.exited
	return p.stdout.Close()
}
