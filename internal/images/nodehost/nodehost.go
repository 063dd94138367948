// Package nodehost runs one boot of a node as a container's only process. It
// puts package host on a real loop, with TCP for messages, a file for the disk,
// standard output for the trace and standard error for the log.
package nodehost

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/pprof"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/clusters/host"
	"github.com/adochaos/adochaos/internal/clusters/keys"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// patience is how long a step may last without waiting for input or output.
const patience = 5 * time.Second

// builder returns the protocol that a Spec names.
type builder = func(node.Spec) (node.Protocol, error)

// Serve obeys the harness until it goes away. If the node ends first, Serve ends
// the process, with one of the exit codes in package control.
func Serve(build builder) error {
	p := &process{loop: loop.NewReal()}
	go p.loop.Run()
	return control.Serve(os.Stdin, os.Stdout, os.Stderr, func(c control.Command) (control.Status, error) {
		switch {
		case c.Boot != nil && p.host == nil:
			return control.Status{}, p.boot(build, c.Token, c.Boot)
		case c.Conditions != nil && p.host != nil && !p.finished:
			p.onLoop(func() { p.host.SetConditions(*c.Conditions) })
			return control.Status{}, nil
		case c.Finish && p.host != nil:
			if !p.finished {
				p.onLoop(p.loop.Stop)
			}
			p.finished = true
			return control.Status{Lines: p.tally.count}, nil
		}
		return control.Status{}, errors.New("a node takes one boot, and then conditions until it is finished")
	})
}

// process is the node's host.Outside.
type process struct {
	*transport
	loop  *loop.Loop
	host  *host.Host
	tally *tally
	line  []byte
	watch host.Watch
	// finished says that the loop has stopped.
	finished bool
}

func (p *process) boot(build builder, token control.Token, b *control.Boot) error {
	protocol, err := build(b.Spec)
	if err != nil {
		return err
	}
	medium, err := openFile(control.DataDir, p.loop, p.blocking)
	if err != nil {
		return err
	}
	if p.tally, err = openTally(control.TallyFile, b.EventsHeard); err != nil {
		return err
	}
	if p.transport, err = listen(p.loop, protocol.Messages, token, b); err != nil {
		return err
	}
	go p.guard()
	p.onLoop(func() {
		p.host = host.Boot(host.Options{
			Loop: p.loop, ID: b.ID, Protocol: protocol, Outside: p, Medium: medium, Keys: keys.Remembering(b.ID, b.Keys),
			Seed: b.Seed, Epoch: time.Duration(time.Now().UnixNano()) - p.loop.Now(),
			Conditions: b.Conditions, PowerCut: b.PowerCut, Watch: &p.watch,
		})
		p.serve(p.host)
	})
	return nil
}

func (p *process) onLoop(f func()) {
	done := make(chan struct{})
	p.loop.Post(func() {
		f()
		close(done)
	})
	<-done
}

// blocking does real input or output within a step. The protocol is not to blame
// for a slow disk or a harness that is behind in reading. A failure is the
// container's and not an injected fault, so the protocol never hears of it.
func (p *process) blocking(do func() error) {
	p.watch.Excuse(func() {
		if err := do(); err != nil {
			exit(control.ExitBroken, err.Error())
		}
	})
}

// guard turns a step that never ends into a crash.
func (p *process) guard() {
	p.watch.Stuck(context.Background(), patience)
	_ = pprof.Lookup("goroutine").WriteTo(os.Stderr, 2) // The exit says enough without it.
	exit(control.ExitCrashed, fmt.Sprintf("endless loop: one step took over %v", patience))
}

func (p *process) Event(e *history.Event) {
	p.line = append(e.AppendJSON(append(p.line[:0], history.TracePrefix...)), '\n')
	p.blocking(func() error {
		if _, err := os.Stdout.Write(p.line); err != nil {
			return err
		}
		return p.tally.add()
	})
}

func (p *process) Log(line string) {
	p.blocking(func() error {
		_, err := fmt.Fprintln(os.Stderr, line)
		return err
	})
}

func (p *process) Exited(e clusters.Exit) {
	if e.Halted {
		exit(control.ExitHalted, e.Reason)
	}
	exit(control.ExitCrashed, e.Reason)
}

func exit(code int, reason string) {
	_ = control.Report(os.Stdout, control.Status{Error: reason}) // The code still tells the kind.
	os.Exit(code)
}
