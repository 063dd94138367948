package docker

import (
	"archive/tar"
	"bytes"
	"context"
	"fmt"
	"io"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// listen passes what a boot reports to the Observer.
func (m *machine) listen(b *boot) listener {
	c := m.cluster
	return listener{
		stdout: func(line []byte) {
			if !bytes.HasPrefix(line, []byte(history.TracePrefix)) {
				m.log(line)
				return
			}
			b.events++
			event, err := history.ParseEvent(line)
			if err != nil {
				c.trouble(malformed(m.id, line, err))
				return
			}
			c.report(m.id, event)
		},
		stderr: m.log,
		ended: func(e ending) {
			if exit, err := e.blame(m.name); err != nil {
				c.trouble(err)
			} else if exit != nil {
				c.post(func() { c.opts.Observer.Exited(m.id, *exit) })
			}
		},
	}
}

// report passes on an event as that of the node whose output held it, whoever it names.
func (c *Cluster) report(id node.ID, event history.Event) {
	event.Node = id.Name()
	c.post(func() { c.opts.Observer.Event(&event) })
}

func malformed(id node.ID, line []byte, err error) error {
	return fmt.Errorf("%w: %v reported a malformed event, %.200q: %w", clusters.ErrTraceCut, id, line, err)
}

func (m *machine) log(line []byte) {
	text := string(line)
	m.cluster.post(func() { m.cluster.opts.Observer.Log(m.id, text) })
}

func (m *machine) logAgent(line []byte) { m.log(append([]byte("agent: "), line...)) }

// audit checks that every event of the last boot was read, as each boot does for
// the one before it. An overloaded engine gives up on a dead container's output,
// and a trace with a hole could convict a correct protocol.
func (m *machine) audit(ctx context.Context) error {
	if m.boot == nil {
		return nil
	}
	tally, err := m.cluster.run.engine.readFile(ctx, m.name, control.TallyFile)
	if err != nil {
		return failure("count the trace events of "+m.name, err)
	}
	return lostBy(m.id, control.CheckTally(tally, m.boot.events))
}

// lostBy makes the loss of a node's lines, if there is one, the end of the run.
func lostBy(id node.ID, loss error) error {
	if loss == nil {
		return nil
	}
	return fmt.Errorf("%w: %v: %w", clusters.ErrBackend, id, loss)
}

// readFile returns a small file from a container, which need not be running.
func (e *Engine) readFile(ctx context.Context, name, path string) ([]byte, error) {
	body, _, err := e.api.CopyFromContainer(ctx, name, path)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	archive := tar.NewReader(body)
	if _, err := archive.Next(); err != nil {
		return nil, err
	}
	return io.ReadAll(archive)
}
