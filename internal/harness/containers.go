package harness

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/outside"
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
	// images holds those of programs that are not ours, by their source, to make each once.
	images map[string]docker.ProgramImage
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
	recipe, err := p.Compile()
	if err != nil {
		return nil, err
	}
	if d := recipe.system.Outside; d != nil {
		p.Backend = Docker
		if _, _, err := c.program(ctx, d, recipe.Usual()); err != nil {
			return nil, err
		}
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

// program returns a definition under a test's options, and its image.
func (c *Containers) program(ctx context.Context, d *outside.Definition, t *Test) (_ *outside.Definition, image docker.ProgramImage, err error) {
	d, src, err := prepareDefinition(d, t)
	if err != nil {
		return nil, image, err
	}
	engine, err := c.Engine(ctx)
	if err != nil {
		return nil, image, fmt.Errorf("%s runs only in containers, and %w", t.System, err)
	}
	key := fmt.Sprintf("%q", src)
	image, made := c.images[key]
	if !made {
		if image, err = engine.ProgramImage(ctx, src, c.notice); err != nil {
			return nil, image, blameDefinition(err)
		}
		if c.images == nil {
			c.images = map[string]docker.ProgramImage{}
		}
		c.images[key] = image
	}
	if len(d.Processes) == 0 && !image.HasCommand() {
		return nil, image, blameDefinition(&outside.Mistake{Key: "command", Err: errors.New("the image has none of its own, so the system needs one")})
	}
	return d, image, nil
}

func (c *Containers) notice(line string) {
	if c.Notice != nil {
		c.Notice(line)
	}
}

// programs is cluster for a program that is not ours. It gives the run its operator.
func (c *Containers) programs(r *run) (clusters.Cluster, error) {
	d, image, err := c.program(r.ctx, r.system.Outside, r.test)
	if err != nil {
		return nil, err
	}
	members := func() node.Set { return r.nemesis.Members() }
	programs, err := c.engine.NewPrograms(r.ctx, docker.ProgramOptions{
		Options:    docker.Options{Loop: r.loop, Spec: r.test.Spec(), Observer: r, NodeBinary: c.NodeBinary, Progress: c.Notice},
		Definition: d, Image: image, Members: members,
	})
	if err != nil {
		return nil, err
	}
	r.operator = &operator{run: r, definition: d, programs: programs}
	r.operator.callers = outside.NewCallers(outside.CallerOptions{Definition: d, Members: members, Target: r.operator.target, Trouble: r.Trouble})
	return programs, nil
}

func (c *Containers) cluster(r *run, protocol node.Protocol) (clusters.Cluster, error) {
	if r.system.Outside != nil {
		return c.programs(r)
	}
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
