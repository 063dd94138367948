package supervisor

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"
)

// children starts processes and reaps them. A container's first process inherits every
// orphan too, so it waits for any child, which package exec cannot share.
type children struct {
	mu      sync.Mutex
	running map[int]*child
}

type child struct {
	pid            int
	stdout, stderr *os.File
	ended          chan syscall.WaitStatus
}

func adoptChildren() *children {
	cs := &children{running: map[int]*child{}}
	deaths := make(chan os.Signal, 1)
	signal.Notify(deaths, syscall.SIGCHLD)
	go func() {
		for range deaths {
			cs.reap()
		}
	}()
	return cs
}

func (cs *children) reap() {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	for {
		var status syscall.WaitStatus
		pid, err := syscall.Wait4(-1, &status, syscall.WNOHANG, nil)
		if pid <= 0 && !errors.Is(err, syscall.EINTR) {
			return
		}
		if c := cs.running[pid]; c != nil {
			delete(cs.running, pid)
			c.ended <- status
		}
	}
}

// start gives the process a group of its own, and no input.
func (cs *children) start(args []string) (*child, error) {
	program, err := exec.LookPath(args[0])
	if errors.Is(err, exec.ErrNotFound) || errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("its container has no program %q: correct the name, or put it in the image or under binary", args[0])
	} else if err != nil {
		return nil, err
	}
	c := &child{ended: make(chan syscall.WaitStatus, 1)}
	stdin, err := os.Open(os.DevNull)
	if err != nil {
		return nil, err
	}
	defer stdin.Close()
	var stdout, stderr *os.File
	var outErr, errErr error
	c.stdout, stdout, outErr = os.Pipe()
	defer stdout.Close()
	c.stderr, stderr, errErr = os.Pipe()
	defer stderr.Close()
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if err = errors.Join(outErr, errErr); err == nil {
		c.pid, err = syscall.ForkExec(program, args, &syscall.ProcAttr{
			Env: os.Environ(), Files: []uintptr{stdin.Fd(), stdout.Fd(), stderr.Fd()}, Sys: &syscall.SysProcAttr{Setsid: true},
		})
	}
	if err != nil {
		c.stdout.Close()
		c.stderr.Close()
		if errors.Is(err, syscall.ENOENT) {
			err = errors.New("the container lacks its interpreter")
		}
		return nil, fmt.Errorf("cannot run %s: %w", program, err)
	}
	cs.running[c.pid] = c
	return c, nil
}

func describe(status syscall.WaitStatus) string {
	if status.Signaled() {
		return "died of " + unix.SignalName(status.Signal())
	}
	return fmt.Sprint("exited with code ", status.ExitStatus())
}
