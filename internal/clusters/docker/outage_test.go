package docker_test

import (
	"errors"
	"testing"
	"time"

	"github.com/docker/docker/api/types/container"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/clusters/docker/dockertest"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// expectFailure checks that err voids the run, and that no node got the blame.
func (r *rig) expectFailure(err error, phrases ...string) {
	r.t.Helper()
	if !errors.Is(err, clusters.ErrBackend) {
		r.t.Errorf("got %v, want an ErrBackend", err)
	}
	expectError(r.t, err, phrases...)
	r.look(func() {
		if len(r.exits) > 0 {
			r.t.Errorf("nodes got the blame: %v", r.exits)
		}
	})
}

func (r *rig) takeTrouble() (err error) {
	r.t.Helper()
	r.await("there was trouble", func() bool { return len(r.troubles) > 0 })
	r.look(func() { err, r.troubles = r.troubles[0], r.troubles[1:] })
	return err
}

func (r *rig) remove(name string) {
	r.t.Helper()
	check(r.t, r.engine.API().ContainerRemove(r.t.Context(), name, container.RemoveOptions{Force: true}))
}

func TestMeddlingVoidsTheRun(t *testing.T) {
	t.Parallel()
	n1 := node.SetOf(1)
	for name, meddle := range map[string]func(r *rig){
		"a node is removed": func(r *rig) {
			r.remove(r.container(1))
			r.expectFailure(r.takeTrouble(), r.container(1), "removed from outside")
			r.expectFailure(r.try(r.cluster.Stop), "removed from outside")
		},
		"a node is stopped": func(r *rig) {
			check(r.t, r.engine.API().ContainerKill(r.t.Context(), r.container(1), "TERM"))
			r.expectFailure(r.takeTrouble(), r.container(1), "stopped from outside")
		},
		"a node is paused": func(r *rig) {
			check(r.t, r.engine.API().ContainerPause(r.t.Context(), r.container(1)))
			r.expectFailure(r.try(r.cluster.Stop), r.container(1), "paused from outside")
		},
		"an agent is removed": func(r *rig) {
			r.remove(r.container(1) + "-agent")
			r.expectFailure(r.takeTrouble(), r.container(1)+"-agent", "removed from outside")
		},
		"a node is removed while it is down": func(r *rig) {
			r.act(r.cluster.Kill, n1)
			r.remove(r.container(1))
			r.expectFailure(r.try(func(t *loop.Task) error { return r.cluster.Start(t, n1) }), r.container(1), "removed from outside")
			r.expectFailure(r.try(r.cluster.Stop), r.container(1), "removed from outside")
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			meddle(puppets(t, 1))
		})
	}
}

func TestAnEngineThatStallsAndThenVanishes(t *testing.T) {
	t.Parallel()
	direct := dockertest.Engine(t)
	proxy := dockertest.NewProxy(t, direct)
	engine, err := docker.ConnectTo(t.Context(), proxy.Host)
	check(t, err)
	defer engine.Close()
	r := newRig(t, engine, node.Spec{System: "puppet"})
	r.act(r.cluster.Start, node.First(1))

	// The node's output backs up, for longer than a step of its own may take.
	proxy.Stall(func() {
		r.send(1, &order{Verb: "flood", N: 8000})
		if answer, ok := r.receive(9 * time.Second); ok {
			t.Errorf("the stall did not hold the node up: %+v", answer)
		}
	})
	r.expectFate(clusters.Replied)
	r.await("the whole trace had come", func() bool { return len(r.events) == 8000 })

	proxy.Vanish()
	r.expectFailure(r.takeTrouble(), "engine has gone away")
	r.expectFailure(r.try(r.cluster.Stop), "engine has gone away")
	expectError(t, r.close(), r.cluster.Name(), "engine has gone away", "adochaos clean")
	check(t, direct.Sweep(t.Context(), r.cluster.Name()))
}
