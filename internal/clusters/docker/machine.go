package docker

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// machine is what outlives a node's process: its two containers and the faults
// in its hardware.
type machine struct {
	cluster *Cluster
	id      node.ID
	name    string
	// link belongs to the loop, and is nil while clients cannot reach the node.
	link *link

	// mu guards the rest, and is held for the whole of an action.
	mu    sync.Mutex
	agent *agent
	// addrs holds the published ports. It is set once both containers exist.
	addrs map[uint16]string
	// boot is the latest, which may have ended.
	boot       *boot
	boots      uint64
	conditions clusters.Conditions
	powerCut   uint64
}

// boot is one life of a node.
type boot struct {
	*process
	paused bool
	// events counts the trace lines read. It is final once the process has ended or finished.
	events uint64
	// unlinked is closed when the loop has been told that the boot's link is gone.
	unlinked chan struct{}
}

func mix(seed, n uint64) uint64 { return rand.NewPCG(seed, n).Uint64() }

func (m *machine) running() bool {
	if m.boot == nil {
		return false
	}
	select {
	case <-m.boot.ended:
		return false
	default:
		return true
	}
}

// layout is how the containers of a node differ with what runs in them.
type layout struct {
	seat
	simplexPort uint16
	createNode  func(ctx context.Context, name, agent string) error
}

// assemble makes the containers of a new node, and starts its agent.
func (m *machine) assemble(ctx context.Context, network clusters.Network, l layout) (err error) {
	if m.addrs != nil {
		return nil
	}
	c, agentName := m.cluster, m.name+"-agent"
	l.addr, l.hostname = c.plan.Addr(m.id), m.id.String()
	if err := c.run.createAgent(ctx, agentName, l.seat); err != nil {
		return err
	}
	created := make(chan error)
	go func() { created <- l.createNode(ctx, m.name, agentName) }()
	enclosure := control.Enclosure{Plan: c.plan, SimplexPort: l.simplexPort, Seed: mix(c.opts.Spec.Seed, uint64(m.id))}
	m.agent, err = c.run.startAgent(ctx, c.life, agentName, enclosure, listener{
		stdout: m.logAgent, stderr: m.logAgent, ended: func(e ending) { c.trouble(e.failure(agentName)) },
	})
	if err := errors.Join(err, <-created); err != nil {
		return err
	}
	if m.addrs, err = c.run.published(ctx, agentName, l.ports); err != nil {
		return err
	}
	return m.shape(ctx, network)
}

func (m *machine) shape(ctx context.Context, network clusters.Network) error {
	if m.agent == nil {
		return nil
	}
	return m.agent.shape(ctx, peersOf(m.id, network, m.cluster.plan))
}

func (m *machine) start(ctx context.Context) (err error) {
	if m.running() {
		return nil
	}
	c := m.cluster
	m.boots++
	order := control.Boot{
		ID: m.id, Spec: c.opts.Spec, Plan: c.plan, Seed: mix(c.opts.Spec.Seed, m.boots),
		Keys: c.wallets[m.id], Conditions: m.conditions, PowerCut: m.powerCut,
	}
	if m.boot != nil {
		<-m.boot.unlinked
		order.EventsHeard = m.boot.events
	}
	b := &boot{unlinked: make(chan struct{})}
	if b.process, err = c.run.launch(c.life, m.name, m.listen(b)); err != nil {
		return err
	}
	m.boot, m.powerCut = b, 0
	if _, err := b.ask(ctx, control.Command{Boot: &order}); err != nil {
		close(b.unlinked)
		return unlessEnded(err)
	}
	return m.connect(ctx, b)
}

func unlessEnded(err error) error {
	if errors.Is(err, errEnded) {
		return nil
	}
	return err
}

func (m *machine) kill(ctx context.Context) error {
	if m.running() {
		if err := m.boot.kill(ctx); err != nil {
			return err
		}
	}
	if m.boot != nil {
		<-m.boot.unlinked
	}
	return nil
}

// finish ends the node's last boot, and checks that all its events were read. A node that
// can answer gives the count itself, which spares the engine a kill and a look into
// a dead container. Its process then idles until the container is removed.
func (m *machine) finish(ctx context.Context) error {
	if m.running() && !m.boot.paused {
		if err := m.checkPause(ctx); err != nil {
			return err
		}
		switch status, err := m.boot.ask(ctx, control.Command{Finish: true}); {
		case err == nil:
			return lostBy(m.id, control.CheckHeard(status.Lines, m.boot.events))
		case !errors.Is(err, errEnded):
			return err
		}
	}
	if err := m.kill(ctx); err != nil {
		return err
	}
	return m.audit(ctx)
}

func (m *machine) pause(ctx context.Context) error {
	if !m.running() || m.boot.paused {
		return nil
	}
	err := m.boot.signal(ctx, "pause", func() error { return m.cluster.run.engine.api.ContainerPause(ctx, m.name) })
	m.boot.paused = err == nil
	return err
}

// checkPause fails if somebody else has paused the node, whose silence must then
// not be held against it.
func (m *machine) checkPause(ctx context.Context) error {
	found, err := m.cluster.run.engine.api.ContainerInspect(ctx, m.name)
	if err == nil && found.State != nil && found.State.Paused {
		err = errors.New("it was paused from outside the run")
	}
	return failure("keep the container "+m.name+" running", err)
}

func (m *machine) resume(ctx context.Context) error {
	if !m.running() || !m.boot.paused {
		return nil
	}
	if err := m.boot.signal(ctx, "resume", func() error { return m.cluster.run.engine.api.ContainerUnpause(ctx, m.name) }); err != nil {
		return err
	}
	m.boot.paused = false
	// The answer shows that the node runs, and has taken what it was told meanwhile.
	return m.setConditions(ctx, m.conditions)
}

func (m *machine) setConditions(ctx context.Context, conditions clusters.Conditions) error {
	m.conditions = conditions
	command := control.Command{Conditions: &conditions}
	switch {
	case !m.running():
		return nil
	case m.boot.paused:
		return m.boot.tell(command)
	}
	_, err := m.boot.ask(ctx, command)
	return unlessEnded(err)
}
