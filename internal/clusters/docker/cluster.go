package docker

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"sync"

	"github.com/hashicorp/go-multierror"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/clusters/keys"
	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// Options describe a cluster in containers.
type Options struct {
	// Loop is a real loop.
	Loop *loop.Loop
	Spec node.Spec
	// Messages is the table of the protocol that Spec names.
	Messages wire.Table
	Observer clusters.Observer
	// NodeBinary, if not empty, is a Linux build of this program for the containers.
	NodeBinary string
	// Progress, if not nil, is told of slow steps while NewCluster runs.
	Progress func(string)
}

// Cluster implements clusters.Cluster and clusters.Hardware.
type Cluster struct {
	opts Options
	run  *run
	plan control.Plan
	// wallets are by node.ID. A container is given only its own.
	wallets []keys.Wallet
	// life ends at Close, and work counts what must finish before the sweep.
	life context.Context
	end  context.CancelFunc
	work sync.WaitGroup
	// unheard bounds the reports that wait for the loop.
	unheard chan struct{}

	// The rest belongs to the loop.
	machines [node.MaxID + 1]*machine
	network  clusters.Network
	clients  map[node.Client]*conn
	// failed is the first ErrBackend that the Observer was told of.
	failed error
}

// NewCluster returns a cluster with no nodes, after it has removed the leftovers
// of dead runs. The context bounds this call only.
func (e *Engine) NewCluster(ctx context.Context, opts Options) (*Cluster, error) {
	if bar := remoteness(e.api.DaemonHost()); bar != nil {
		return nil, fmt.Errorf("%w: %w", clusters.ErrBackend, bar)
	}
	if opts.Progress == nil {
		opts.Progress = func(string) {}
	}
	e.cleanInPassing(ctx, opts.Progress)
	image, err := e.Image(ctx, opts.NodeBinary, opts.Progress)
	if err != nil {
		return nil, err
	}
	c := &Cluster{opts: opts, wallets: keys.Generate(), run: e.newRun(image), unheard: make(chan struct{}, 1<<14), clients: map[node.Client]*conn{}}
	c.life, c.end = context.WithCancel(context.Background())
	if c.plan, err = c.run.createNetwork(ctx); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

// Name returns what opens the names of the cluster's containers, as in
// NAME-n1 and NAME-n1-agent.
func (c *Cluster) Name() string { return c.run.name }

// Start implements clusters.Cluster.
func (c *Cluster) Start(t *loop.Task, nodes node.Set) error {
	network := c.network
	l := layout{seat: seat{ports: []uint16{control.ClientPort}}, simplexPort: control.PeerPort, createNode: c.run.createNode}
	return c.each(t, nodes, func(ctx context.Context, m *machine) error {
		if err := m.assemble(ctx, network, l); err != nil {
			return err
		}
		return m.start(ctx)
	})
}

// Kill implements clusters.Cluster.
func (c *Cluster) Kill(t *loop.Task, nodes node.Set) error {
	return c.each(t, nodes, func(ctx context.Context, m *machine) error { return m.kill(ctx) })
}

// Pause implements clusters.Cluster.
func (c *Cluster) Pause(t *loop.Task, nodes node.Set) error {
	return c.each(t, nodes, func(ctx context.Context, m *machine) error { return m.pause(ctx) })
}

// Resume implements clusters.Cluster.
func (c *Cluster) Resume(t *loop.Task, nodes node.Set) error {
	return c.each(t, nodes, func(ctx context.Context, m *machine) error { return m.resume(ctx) })
}

// SetNetwork implements clusters.Cluster.
func (c *Cluster) SetNetwork(t *loop.Task, n clusters.Network) error {
	n = maps.Clone(n)
	c.network = n
	return c.each(t, c.known(), func(ctx context.Context, m *machine) error { return m.shape(ctx, n) })
}

// SetConditions implements clusters.Hardware.
func (c *Cluster) SetConditions(t *loop.Task, id node.ID, conditions clusters.Conditions) error {
	return c.each(t, node.SetOf(id), func(ctx context.Context, m *machine) error { return m.setConditions(ctx, conditions) })
}

// CutPower implements clusters.Hardware.
func (c *Cluster) CutPower(t *loop.Task, nodes node.Set, seed uint64) error {
	return c.each(t, nodes, func(ctx context.Context, m *machine) error {
		m.powerCut = mix(seed, uint64(m.id)) | 1
		return m.kill(ctx)
	})
}

// Stop implements clusters.Cluster.
func (c *Cluster) Stop(t *loop.Task) error {
	return c.each(t, c.known(), func(ctx context.Context, m *machine) error { return m.finish(ctx) })
}

// ClientKeys implements clusters.Cluster.
func (c *Cluster) ClientKeys() node.Keys { return c.wallets[node.Clients] }

// Close implements clusters.Cluster.
func (c *Cluster) Close() error {
	c.end()
	c.work.Wait()
	return c.run.engine.sweep(context.Background(), c.run.name)
}

func (c *Cluster) known() (nodes node.Set) {
	for _, m := range c.machines {
		if m != nil {
			nodes = nodes.With(m.id)
		}
	}
	return nodes
}

// each acts on all the nodes at once, off the loop.
func (c *Cluster) each(t *loop.Task, nodes node.Set, act func(context.Context, *machine) error) error {
	var group multierror.Group
	for id := range nodes.Without(0).All() {
		if c.machines[id] == nil {
			c.machines[id] = &machine{cluster: c, id: id, name: c.run.name + "-" + id.String()}
		}
		m := c.machines[id]
		c.work.Add(1)
		group.Go(func() error {
			defer c.work.Done()
			m.mu.Lock()
			defer m.mu.Unlock()
			ctx, cancel := context.WithTimeout(c.life, 2*callTimeout)
			defer cancel()
			return act(ctx, m)
		})
	}
	err := t.Await(func() error {
		// The nodes mostly fail for one and the same reason, so one error will do.
		var first error
		for _, err := range group.Wait().WrappedErrors() {
			if first == nil || errors.Is(err, clusters.ErrBackend) && !errors.Is(first, clusters.ErrBackend) {
				first = err
			}
		}
		return first
	})
	if c.failed != nil {
		return c.failed
	}
	return err
}

// post runs f on the loop. It waits while the loop is far behind, and gives up
// when the cluster is closed.
func (c *Cluster) post(f func()) {
	select {
	case c.unheard <- struct{}{}:
		c.opts.Loop.Post(func() {
			<-c.unheard
			f()
		})
	case <-c.life.Done():
	}
}

// trouble tells the Observer, from any goroutine. One ErrBackend is enough.
func (c *Cluster) trouble(err error) {
	c.post(func() {
		if c.failed != nil {
			return
		}
		if errors.Is(err, clusters.ErrBackend) {
			c.failed = err
		}
		c.opts.Observer.Trouble(err)
	})
}
