package dockertest

import (
	"context"
	"crypto/rand"
	"errors"
	"net"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/containerd/errdefs"
	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/filters"
	"github.com/docker/docker/api/types/network"
	"github.com/docker/docker/api/types/swarm"
	"github.com/docker/docker/client"
	"github.com/gofrs/flock"

	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/needs"
)

const (
	// swarmLabel tells a test's swarm from any other.
	swarmLabel = "io.adochaos.test-swarm"
	// gateway is a network that an engine may make for a swarm, and keeps after it.
	gateway       = "docker_gwbridge"
	swarmPatience = time.Minute
)

// NoSwarm returns an engine that is in no swarm, and keeps other tests from
// making one until this test ends.
func NoSwarm(t testing.TB) *docker.Engine {
	t.Helper()
	engine := Engine(t)
	turn := flock.New(filepath.Join(os.TempDir(), "adochaos-test-swarm.lock"), flock.SetFlag(os.O_CREATE|os.O_RDONLY), flock.SetPermissions(0o644))
	must(t, turn.Lock())
	t.Cleanup(func() { turn.Close() })
	info, err := engine.API().Info(t.Context())
	must(t, err)
	if info.Swarm.LocalNodeState == swarm.LocalNodeStateInactive {
		return engine
	}
	why := "this one is in a swarm, which the test will not touch"
	if cluster := info.Swarm.Cluster; cluster != nil && cluster.Spec.Labels[swarmLabel] != "" {
		why = `a test that was killed has left one: run "docker swarm leave --force"`
	}
	needs.Missing(t, "an engine that is in no swarm", why)
	return nil
}

// Swarm returns an engine that manages a new swarm of one node, on 127.0.0.1.
// When the test ends, the engine is as it was. If the engine is in a swarm
// already, that is left alone and the test does not run.
func Swarm(t testing.TB) *docker.Engine {
	t.Helper()
	engine := NoSwarm(t)
	// No step may be cut short, and the last come after the test's context has ended.
	ctx, api, mark := context.WithoutCancel(t.Context()), engine.API(), rand.Text()
	networks, err := api.NetworkList(ctx, network.ListOptions{})
	must(t, err)
	hadGateway := slices.ContainsFunc(networks, func(n network.Summary) bool { return n.Name == gateway })
	free, err := net.Listen("tcp4", "127.0.0.1:0")
	must(t, err)
	must(t, free.Close())

	t.Cleanup(func() { must(t, dissolve(ctx, api, mark, hadGateway)) })
	_, err = api.SwarmInit(ctx, swarm.InitRequest{
		ListenAddr: free.Addr().String(), AdvertiseAddr: free.Addr().String(), DataPathAddr: "127.0.0.1",
		// The kernel would open the ingress network's tunnel on every address. With no
		// IPv4 addresses to give, the swarm never sets that network up, and jobs need none.
		DefaultAddrPool: []string{"fd00::/24"}, SubnetSize: 24,
		Spec: swarm.Spec{Annotations: swarm.Annotations{Labels: map[string]string{swarmLabel: mark}}},
	})
	must(t, err)
	return engine
}

// dissolve ends the swarm that bears the mark, and no other.
func dissolve(ctx context.Context, api *client.Client, mark string, keepGateway bool) error {
	info, err := api.Info(ctx)
	if err != nil || info.Swarm.Cluster == nil || info.Swarm.Cluster.Spec.Labels[swarmLabel] != mark {
		return err
	}
	if err := api.SwarmLeave(ctx, true); err != nil {
		return err
	}
	if err := removeOrphans(ctx, api, info.Swarm.NodeID); err != nil || keepGateway {
		return err
	}
	return removeNetwork(ctx, api, gateway)
}

// removeOrphans removes the containers that a swarm was still making when it ended,
// and would otherwise have removed itself. They may appear a little later.
func removeOrphans(ctx context.Context, api *client.Client, node string) error {
	const settled = 3 * time.Second
	ofSwarm := container.ListOptions{All: true, Filters: filters.NewArgs(filters.Arg("label", "com.docker.swarm.node.id="+node))}
	for began, last := time.Now(), time.Now(); time.Since(last) < settled; time.Sleep(100 * time.Millisecond) {
		orphans, err := api.ContainerList(ctx, ofSwarm)
		if err != nil {
			return err
		}
		for _, c := range orphans {
			last = time.Now()
			if err := api.ContainerRemove(ctx, c.ID, container.RemoveOptions{Force: true}); err != nil && time.Since(began) > swarmPatience {
				return err
			}
		}
	}
	return nil
}

// removeNetwork insists, because the engine lets go of a swarm's networks slowly.
func removeNetwork(ctx context.Context, api *client.Client, name string) (err error) {
	for began := time.Now(); time.Since(began) < swarmPatience; time.Sleep(100 * time.Millisecond) {
		if err = api.NetworkRemove(ctx, name); errdefs.IsNotFound(err) {
			return nil
		}
	}
	return errors.Join(errors.New("the network "+name+" will not go"), err)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
