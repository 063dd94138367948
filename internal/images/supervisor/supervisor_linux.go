package supervisor

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/adochaos/adochaos/internal/images/control"
)

type supervisor struct {
	children *children
	// lines counts the lines passed on.
	lines atomic.Uint64

	// mu is held while processes are started or signalled.
	mu sync.Mutex
	// boot is nil while the node is down.
	boot   *boot
	paused bool
}

// boot is one life of the node's processes.
type boot struct{ relays sync.WaitGroup }

// Serve obeys the harness until it goes away.
func Serve() error {
	// Anywhere else, a signal to all processes would reach some that are not ours.
	if os.Getpid() != 1 {
		return errors.New("the supervisor must be the first process of a container")
	}
	s := &supervisor{children: adoptChildren()}
	return control.Serve(os.Stdin, os.Stdout, os.Stderr, func(c control.Command) (control.Status, error) {
		s.mu.Lock()
		defer s.mu.Unlock()
		switch o := c.Order; {
		case o == nil:
			return control.Status{}, errors.New("a supervisor takes only orders")
		case o.Start != nil:
			return control.Status{}, s.start(o.Start)
		case o.Task != nil:
			go s.perform(o.Task)
		case o.Signal == control.Kill:
			s.kill()
		case o.Signal == control.Pause && s.boot != nil:
			s.paused = signalAll(syscall.SIGSTOP)
		case o.Signal == control.Resume:
			s.paused = false
			signalAll(syscall.SIGCONT)
		}
		return control.Status{Lines: s.lines.Load()}, nil
	})
}

// signalAll reports whether there was any other process.
func signalAll(signal syscall.Signal) bool { return syscall.Kill(-1, signal) == nil }

func (s *supervisor) start(l *control.Launch) error {
	if s.boot != nil {
		return nil
	}
	for name, value := range l.Env {
		if err := os.Setenv(name, value); err != nil {
			return fmt.Errorf("cannot set the variable %s: %w", name, err)
		}
	}
	for name, text := range l.Files {
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o755), os.WriteFile(name, []byte(text), 0o644)); err != nil {
			return err
		}
	}
	b := &boot{}
	s.boot = b
	for _, p := range l.Processes {
		c, err := s.children.start(p.Args)
		if err != nil {
			s.kill()
			return err
		}
		for _, pipe := range []*os.File{c.stdout, c.stderr} {
			b.relays.Go(func() {
				defer pipe.Close()
				relay(os.Stdout, pipe, p.Name, &s.lines)
			})
		}
		go s.watch(b, p, c)
	}
	return nil
}

// watch takes the whole node down with a process that ends by itself.
func (s *supervisor) watch(b *boot, p control.Process, c *child) {
	status := <-c.ended
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.boot != b {
		return
	}
	s.kill()
	killed := status.Signal() == syscall.SIGKILL || status.ExitStatus() == control.ExitKilled
	tell(control.News{Exit: &control.Exit{How: cmp.Or(p.Name, "it") + " " + describe(status), Clean: status == 0, Killed: killed}})
}

// kill returns when no process is left to hold a port or a lock, and all that they
// wrote has been passed on.
func (s *supervisor) kill() {
	// None may live to see another die.
	signalAll(syscall.SIGSTOP)
	for signalAll(syscall.SIGKILL) {
		time.Sleep(time.Millisecond)
	}
	if s.boot != nil {
		s.boot.relays.Wait()
	}
	s.boot, s.paused = nil, false
}

// tell writes with a single Write, which keeps the line whole among the others. If that
// fails, the harness is gone.
func tell(news control.News) {
	text, _ := json.Marshal(news)
	_, _ = fmt.Fprintf(os.Stdout, "%s%s\n", control.NewsPrefix, text)
}
