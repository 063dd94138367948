package docker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// probeTimeout bounds one try of a readiness probe.
const probeTimeout = 5 * time.Second

// errand is a task that a supervisor has under way.
type errand struct {
	waiter  *loop.Task
	outcome *control.Outcome
}

func (e *errand) finish(o *control.Outcome) {
	e.outcome = o
	e.waiter.Wake()
}

// send has a supervisor perform a task. It may overlap any other call.
func (p *Programs) send(t *loop.Task, id node.ID, task control.Task) (string, error) {
	g := p.guests[id]
	if g == nil || g.ports == nil {
		return "", fmt.Errorf("%v has not been started", id)
	}
	g.lastTask++
	e := &errand{waiter: t}
	task.ID, g.tasks[g.lastTask] = g.lastTask, e
	defer delete(g.tasks, task.ID)
	err := p.each(t, node.SetOf(id), func(ctx context.Context, _ *machine, g *guest) error {
		_, err := g.order(ctx, control.Order{Task: &task})
		return err
	})
	for deadline := t.Now() + task.Timeout + callTimeout; err == nil && e.outcome == nil; {
		if t.Park(deadline); t.Now() >= deadline {
			err = failure("get an answer from "+id.String(), context.DeadlineExceeded)
		}
	}
	switch {
	case errors.Is(err, clusters.ErrBackend):
		return "", clusters.Hopeless{Err: err}
	case err != nil:
		return "", err
	case e.outcome.Hopeless:
		return "", clusters.Hopeless{Err: errors.New(e.outcome.Error)}
	case e.outcome.Error != "":
		return "", errors.New(e.outcome.Error)
	}
	return e.outcome.Output, nil
}

// Run runs a command beside a running node, and returns its standard output. Its
// templates find member, if that is not 0, in .Member.
func (p *Programs) Run(t *loop.Task, id node.ID, templates []string, member node.ID, timeout time.Duration) (string, error) {
	scope := p.scope(id)
	if member != 0 {
		scope.Member = p.Node(member)
	}
	args, err := p.opts.Definition.Command(templates, scope)
	if err != nil {
		return "", clusters.Hopeless{Err: err}
	}
	return p.send(t, id, control.Task{Args: args, Timeout: timeout})
}

// Probe tries the definition's readiness probe once, on a node that has been started,
// and says why the node is not ready.
func (p *Programs) Probe(t *loop.Task, id node.ID) error {
	d, g, addr := p.opts.Definition, p.guests[id], p.cluster.plan.Addr(id)
	if g == nil {
		return errors.New("it has not been started")
	}
	task := control.Task{Timeout: probeTimeout}
	for _, port := range append(slices.Clone(p.layout.ports), d.Ready.Port) {
		if port != 0 {
			task.Listening = append(task.Listening, netip.AddrPortFrom(addr, port))
		}
	}
	if d.Ready.HTTP != "" {
		task.URL = fmt.Sprint("http://", netip.AddrPortFrom(addr, cmp.Or(d.Ready.Port, p.layout.ports[0])), d.Ready.HTTP)
	}
	var err error
	if task.Args, err = d.Command(d.Ready.Command, p.scope(id)); err != nil {
		return clusters.Hopeless{Err: err}
	}
	_, err = p.send(t, id, task)
	switch {
	case g.exit != nil:
		return clusters.Hopeless{Err: errors.New(g.exit.How)}
	case err == nil && d.Ready.Log != "" && !g.announced:
		return fmt.Errorf("it has not put out %q", d.Ready.Log)
	}
	return err
}

// LogEnd returns a sentence with the last lines of a node's log.
func (p *Programs) LogEnd(id node.ID) string {
	if g := p.guests[id]; g != nil && g.log.last() != "" {
		return "Its log ends:" + g.log.String()
	}
	return "Its log is empty."
}
