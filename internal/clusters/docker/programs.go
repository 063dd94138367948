package docker

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/images"
	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// ProgramOptions describe a cluster of a program that is not ours.
type ProgramOptions struct {
	// Options has no Messages.
	Options
	Definition *outside.Definition
	Image      ProgramImage
	// Members returns the present members, of which a new node is told.
	Members func() node.Set
}

// Programs implements clusters.Cluster for such a program. Its node containers run for
// as long as the agents do, and a supervisor in each starts and kills the processes.
// Clients do not Dial: they find the published ports through Node.
type Programs struct {
	opts    ProgramOptions
	cluster *Cluster
	layout  layout
	// self starts this program in a node's container.
	self []string
	// provideKit is left to the first node that needs it, so that the agents start meanwhile.
	provideKit func() error
	// guests belongs to the loop.
	guests [node.MaxID + 1]*guest
}

// NewPrograms is NewCluster for a program that is not ours.
func (e *Engine) NewPrograms(ctx context.Context, opts ProgramOptions) (*Programs, error) {
	c, err := e.NewCluster(ctx, opts.Options)
	if err != nil {
		return nil, err
	}
	kit, err := images.NewKit(ctx, images.Source{Arch: e.arch, Binary: opts.NodeBinary, Progress: c.opts.Progress})
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	p := &Programs{opts: opts, cluster: c, self: kit.Command}
	p.provideKit = sync.OnceValue(func() error { return p.unpackKit(c.life, kit) })
	p.layout = layout{seat: seat{ports: slices.Compact(slices.Sorted(maps.Values(opts.Definition.Ports)))}, createNode: p.createNode}
	for id := range node.First(int(node.MaxID)).All() {
		p.layout.hosts = append(p.layout.hosts, fmt.Sprint(id, ":", c.plan.Addr(id)))
	}
	return p, nil
}

// Node returns where a node is. It has Ports once it has been started.
func (p *Programs) Node(id node.ID) outside.Node {
	n := outside.Node{Name: id.String(), Index: int(id), IP: p.cluster.plan.Addr(id).String()}
	if g := p.guests[id]; g != nil {
		n.Ports = g.ports
	}
	return n
}

// Nodes is Node for each of a set.
func (p *Programs) Nodes(ids node.Set) (nodes []outside.Node) {
	for id := range ids.All() {
		nodes = append(nodes, p.Node(id))
	}
	return nodes
}

// scope is what a template for the node's container knows now.
func (p *Programs) scope(id node.ID) *outside.Scope {
	members, spec := p.opts.Members().With(id), p.opts.Spec
	return &outside.Scope{
		Node: p.Node(id), Members: p.Nodes(members), Peers: p.Nodes(members.Without(id)), First: p.Node(members.Nth(0)),
		Joining: !spec.Members.Has(id), Data: p.opts.Definition.DataDir(), Timeout: spec.Timeout(), Seed: spec.Seed, Set: spec.Settings,
	}
}

func (p *Programs) launchOf(id node.ID) (control.Launch, error) {
	filled, err := p.opts.Definition.Launch(p.scope(id))
	l := control.Launch{Env: filled.Env, Files: filled.Files}
	for _, process := range filled.Processes {
		if process.Self {
			process.Command = slices.Concat(p.self, []string{string(control.ProgramRole), p.opts.Spec.System}, process.Command)
		}
		l.Processes = append(l.Processes, control.Process{Name: process.Name, Args: process.Command})
	}
	if l.Processes == nil {
		l.Processes = []control.Process{{Args: p.opts.Image.command}}
	}
	return l, err
}

// Start implements clusters.Cluster. It does not wait for the nodes to be ready.
func (p *Programs) Start(t *loop.Task, nodes node.Set) error {
	for id := range nodes.All() {
		if p.guests[id] == nil {
			launch, err := p.launchOf(id)
			if err != nil {
				return fmt.Errorf("%v: %w", id, err)
			}
			p.guests[id] = &guest{programs: p, id: id, launch: launch, tasks: map[uint64]*errand{}}
		}
		// An exit that comes during the call takes this back.
		p.guests[id].boot()
	}
	network := p.cluster.network
	err := p.each(t, nodes, func(ctx context.Context, m *machine, g *guest) error {
		if err := m.assemble(ctx, network, p.layout); err != nil {
			return err
		}
		return g.supervise(m)
	})
	// Containers take uneven times to make, and the processes are to start together.
	if err == nil {
		err = p.each(t, nodes, func(ctx context.Context, _ *machine, g *guest) error { return g.start(ctx) })
	}
	for id := range nodes.All() {
		if g := p.guests[id]; g.ports == nil && err == nil {
			g.ports = map[string]string{}
			for name, port := range p.opts.Definition.Ports {
				g.ports[name] = p.cluster.machines[id].addrs[port]
			}
		}
	}
	return err
}

// each acts at once on those of the nodes that exist.
func (p *Programs) each(t *loop.Task, nodes node.Set, act func(context.Context, *machine, *guest) error) error {
	guests := p.guests
	for id := range nodes.All() {
		if guests[id] == nil {
			nodes = nodes.Without(id)
		}
	}
	return p.cluster.each(t, nodes, func(ctx context.Context, m *machine) error { return act(ctx, m, guests[m.id]) })
}

func (p *Programs) signal(t *loop.Task, nodes node.Set, signal control.Signal) error {
	return p.each(t, nodes, func(ctx context.Context, _ *machine, g *guest) error { return g.signal(ctx, signal) })
}

// Kill implements clusters.Cluster.
func (p *Programs) Kill(t *loop.Task, nodes node.Set) error { return p.signal(t, nodes, control.Kill) }

// Pause implements clusters.Cluster.
func (p *Programs) Pause(t *loop.Task, nodes node.Set) error {
	return p.signal(t, nodes, control.Pause)
}

// Resume implements clusters.Cluster.
func (p *Programs) Resume(t *loop.Task, nodes node.Set) error {
	return p.signal(t, nodes, control.Resume)
}

// Stop implements clusters.Cluster.
func (p *Programs) Stop(t *loop.Task) error { return p.Kill(t, p.cluster.known()) }

// SetNetwork implements clusters.Cluster.
func (p *Programs) SetNetwork(t *loop.Task, n clusters.Network) error {
	return p.cluster.SetNetwork(t, n)
}

// Dial implements clusters.Cluster, with a connection that delivers nothing.
func (p *Programs) Dial(id node.Client) clusters.Conn { return p.cluster.Dial(id) }

// ClientKeys implements clusters.Cluster.
func (p *Programs) ClientKeys() node.Keys { return p.cluster.ClientKeys() }

// Close implements clusters.Cluster.
func (p *Programs) Close() error { return p.cluster.Close() }
