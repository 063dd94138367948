package docker

import (
	"context"
	"time"

	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/filters"
	"github.com/docker/docker/api/types/network"
	"github.com/docker/docker/api/types/swarm"
	"github.com/docker/docker/api/types/volume"

	"github.com/adochaos/adochaos/internal/images/control"
)

// grace is how long a run may show no sign of life before it is taken for dead,
// by a process that cannot see its owner.
const grace = 10 * time.Minute

// holdings is what one run has on the engine.
type holdings struct {
	owner                         owner
	image                         string
	containers, networks, volumes int
	services                      []string
	// working says that an agent or a shard runs, and deserted that an agent has
	// exited. Agents exit when their harness does, and at no other time.
	working, deserted bool
	// idle is the time since the newest sign of life, by the engine's clock.
	idle time.Duration
}

func (h *holdings) dead() bool {
	if alive, known := h.owner.alive(); known {
		return !alive
	}
	return !h.working && (h.deserted || h.idle > grace)
}

// inventory holds the runs on an engine, by name.
type inventory struct {
	now  time.Time
	runs map[string]*holdings
}

func (inv *inventory) note(labels map[string]string, seen time.Time) *holdings {
	h := inv.runs[labels[runLabel]]
	if h == nil {
		h = &holdings{owner: owner(labels[ownerLabel]), image: labels[usesLabel], idle: inv.now.Sub(seen)}
		inv.runs[labels[runLabel]] = h
	}
	h.idle = min(h.idle, inv.now.Sub(seen))
	return h
}

func (e *Engine) survey(ctx context.Context) (map[string]*holdings, error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	info, err := e.info(ctx)
	if err != nil {
		return nil, err
	}
	inv := inventory{runs: map[string]*holdings{}}
	if inv.now, err = time.Parse(time.RFC3339Nano, info.SystemTime); err != nil {
		return nil, failure("read the engine's clock", err)
	}
	ours := labelled(runLabel)
	networks, err := e.api.NetworkList(ctx, network.ListOptions{Filters: ours})
	if err != nil {
		return nil, failure("list networks", err)
	}
	for _, n := range networks {
		inv.note(n.Labels, n.Created).networks++
	}
	volumes, err := e.api.VolumeList(ctx, volume.ListOptions{Filters: ours})
	if err != nil {
		return nil, failure("list volumes", err)
	}
	for _, v := range volumes.Volumes {
		created, _ := time.Parse(time.RFC3339, v.CreatedAt) // With no date, it is no sign of life.
		inv.note(v.Labels, created).volumes++
	}
	containers, err := e.api.ContainerList(ctx, container.ListOptions{All: true, Filters: ours})
	if err != nil {
		return nil, failure("list containers", err)
	}
	for _, c := range containers {
		// A job is judged by its service, which a worker in the swarm cannot see. But a
		// task of a swarm that the engine has left has nobody else to remove it.
		if _, task := c.Labels["com.docker.swarm.task"]; task && c.Labels["com.docker.swarm.node.id"] == info.Swarm.NodeID {
			continue
		}
		h := inv.note(c.Labels, time.Unix(c.Created, 0))
		h.containers++
		if c.Labels[roleLabel] == string(control.AgentRole) {
			h.working = h.working || c.State == container.StateRunning || c.State == container.StatePaused
			h.deserted = h.deserted || c.State == container.StateExited
		}
	}
	if info.Swarm.ControlAvailable {
		if err := e.surveyJobs(ctx, &inv); err != nil {
			return nil, failure("list swarm jobs", err)
		}
	}
	return inv.runs, nil
}

func (e *Engine) surveyJobs(ctx context.Context, inv *inventory) error {
	services, err := e.api.ServiceList(ctx, swarm.ServiceListOptions{Filters: labelled(runLabel)})
	if err != nil {
		return err
	}
	for _, s := range services {
		h := inv.note(s.Spec.Labels, s.CreatedAt)
		h.services = append(h.services, s.ID)
		tasks, err := e.tasksOf(ctx, s.ID)
		// A job that cannot be seen into, or has just gone, is not ours to judge.
		h.working = h.working || err != nil
		for _, t := range tasks {
			inv.note(s.Spec.Labels, t.UpdatedAt)
			h.working = h.working || t.Status.State == swarm.TaskStateRunning
		}
	}
	return nil
}

func (e *Engine) tasksOf(ctx context.Context, service string) ([]swarm.Task, error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	return e.api.TaskList(ctx, swarm.TaskListOptions{Filters: filters.NewArgs(filters.Arg("service", service))})
}
