package dockertest

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/filters"
	"github.com/docker/docker/api/types/image"
	"github.com/docker/docker/api/types/network"
	"github.com/docker/docker/api/types/volume"

	"github.com/adochaos/adochaos/internal/clusters/docker"
)

// RunOf returns the name of the run that a process has on the engine.
func RunOf(t testing.TB, engine *docker.Engine, pid int) string {
	t.Helper()
	all, err := engine.API().ContainerList(t.Context(), container.ListOptions{All: true})
	for _, c := range all {
		if strings.Contains("/"+c.Labels["io.adochaos.owner"]+"/", fmt.Sprintf("/%d/", pid)) {
			return c.Labels["io.adochaos.run"]
		}
	}
	t.Fatalf("process %d has no run (%v)", pid, err)
	return ""
}

// RemoveBuild removes the image that was built from a directory.
func RemoveBuild(t testing.TB, dir string) {
	t.Helper()
	if _, err := Engine(t).API().ImageRemove(t.Context(), docker.BuildTag(dir), image.RemoveOptions{PruneChildren: true}); err != nil {
		t.Error(err)
	}
}

// Remains counts the containers, networks and volumes of a run.
func Remains(t testing.TB, engine *docker.Engine, name string) int {
	t.Helper()
	ctx, api, named := context.Background(), engine.API(), filters.NewArgs(filters.Arg("name", name))
	containers, errContainers := api.ContainerList(ctx, container.ListOptions{All: true, Filters: named})
	networks, errNetworks := api.NetworkList(ctx, network.ListOptions{Filters: named})
	volumes, errVolumes := api.VolumeList(ctx, volume.ListOptions{Filters: named})
	if err := errors.Join(errContainers, errNetworks, errVolumes); err != nil {
		t.Fatal(err)
	}
	return len(containers) + len(networks) + len(volumes.Volumes)
}
