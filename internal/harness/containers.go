package harness

import (
	"context"
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Containers is the way to Docker. It connects when it is first needed.
type Containers struct {
	// NodeBinary, if set, is a Linux build of this program for the containers.
	NodeBinary string
	// Notice takes what the user should know, a line at a time.
	Notice func(string)

	engine *docker.Engine
	probed bool
	// lacks says what the engine's kernel lacks for packet faults.
	lacks string
}

// Engine returns the connection.
func (c *Containers) Engine(ctx context.Context) (*docker.Engine, error) {
	var err error
	if c.engine == nil {
		c.engine, err = docker.Connect(ctx)
	}
	return c.engine, err
}

// Close releases the connection, if there is one.
func (c *Containers) Close() error {
	if c.engine == nil {
		return nil
	}
	return c.engine.Close()
}

// Prepare decides a plan's backend, notes in it what the engine lacks, and compiles it.
// A mistake in the plan is found before Docker is asked anything.
func (c *Containers) Prepare(ctx context.Context, p *Plan) (*Recipe, error) {
	if _, err := p.Compile(); err != nil {
		return nil, err
	}
	if err := c.settle(ctx, p); err != nil {
		return nil, err
	}
	return p.Compile()
}

func (c *Containers) settle(ctx context.Context, p *Plan) error {
	if p.Backend != Docker && p.Backend != Sim && p.needsSimulator() {
		p.Backend = Sim
		c.Notice("Using the simulator, because an option is set that only it has.")
	}
	if p.Backend == Sim {
		return nil
	}
	engine, err := c.Engine(ctx)
	switch {
	case err != nil && p.Backend == Docker:
		return err
	case err != nil:
		p.Backend = Sim
		c.Notice(fmt.Sprintf("Using the simulator, because %v", err))
		return nil
	}
	p.Backend = Docker
	recipe, err := p.Compile()
	if err != nil || !slices.Contains(recipe.usual.Nemeses, nemesis.Packet) {
		return err
	}
	if !c.probed {
		if c.lacks, err = engine.ProbePacketFaults(ctx, c.NodeBinary, c.Notice); err != nil {
			return err
		}
		if c.probed = true; c.lacks != "" && p.Nemeses == nil {
			c.Notice("Leaving out the nemesis packet: " + c.lacks)
		}
	}
	if c.lacks != "" {
		p.Lacking = []nemesis.Name{nemesis.Packet}
	}
	return nil
}

func (c *Containers) cluster(r *run, protocol node.Protocol) (clusters.Cluster, error) {
	engine, err := c.Engine(r.ctx)
	if err != nil {
		return nil, err
	}
	cluster, err := engine.NewCluster(r.ctx, docker.Options{
		Loop: r.loop, Spec: r.test.Spec(), Messages: protocol.Messages, Observer: r, NodeBinary: c.NodeBinary, Progress: c.Notice,
	})
	if err != nil {
		return nil, err
	}
	return cluster, nil
}
