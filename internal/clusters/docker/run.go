package docker

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/containerd/errdefs"
	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/filters"
	"github.com/docker/docker/api/types/network"
	"github.com/docker/docker/api/types/volume"
	"github.com/docker/docker/client"
	"github.com/hashicorp/go-multierror"

	"github.com/adochaos/adochaos/internal/images/control"
)

// The labels on all that a run makes.
const (
	runLabel   = "io.adochaos.run"
	ownerLabel = "io.adochaos.owner"
	usesLabel  = "io.adochaos.uses"
	// roleLabel is on containers only.
	roleLabel = "io.adochaos.role"
)

// run is a set of things on an engine that come and go together: those of a
// cluster, a probe or a job.
type run struct {
	engine *Engine
	// name opens the name of each of them.
	name  string
	owner owner
	image string
	token control.Token
}

func (e *Engine) newRun(image string) *run {
	return &run{
		engine: e, name: "adochaos-" + strings.ToLower(rand.Text()[:10]),
		owner: ownerOf(os.Getpid()), image: image, token: control.Token(rand.Text()),
	}
}

func (r *run) labels() map[string]string {
	return map[string]string{runLabel: r.name, ownerLabel: string(r.owner), usesLabel: r.image}
}

func labelled(label string) filters.Args { return filters.NewArgs(filters.Arg("label", label)) }

// unhurried returns the context of a step that must not be given up halfway. The
// engine would finish it all the same, perhaps after the run has been swept.
func unhurried(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), callTimeout)
}

// sweep removes the containers, networks and volumes of the named run. It tries
// every step, and does not mind somebody else sweeping at the same time.
func (e *Engine) sweep(ctx context.Context, name string) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	ours := labelled(runLabel + "=" + name)
	var first, second multierror.Group

	containers, listErr := e.api.ContainerList(ctx, container.ListOptions{All: true, Filters: ours})
	if client.IsErrConnectionFailed(listErr) {
		return fmt.Errorf(`cannot remove the containers of %s, because the Docker engine has gone away: run "adochaos clean" when it is back`, name)
	}
	for _, c := range containers {
		first.Go(func() error {
			return remove(ctx, "the container "+strings.TrimPrefix(strings.Join(c.Names, ""), "/"), func() error {
				return e.api.ContainerRemove(ctx, c.ID, container.RemoveOptions{Force: true, RemoveVolumes: true})
			})
		})
	}
	errs := multierror.Append(first.Wait(), failure("list the containers of "+name, listErr))

	networks, err := e.api.NetworkList(ctx, network.ListOptions{Filters: ours})
	errs = multierror.Append(errs, failure("list the networks of "+name, err))
	for _, n := range networks {
		second.Go(func() error {
			return remove(ctx, "the network "+n.Name, func() error { return e.api.NetworkRemove(ctx, n.ID) })
		})
	}
	volumes, err := e.api.VolumeList(ctx, volume.ListOptions{Filters: ours})
	errs = multierror.Append(errs, failure("list the volumes of "+name, err))
	for _, v := range volumes.Volumes {
		second.Go(func() error {
			return remove(ctx, "the volume "+v.Name, func() error { return e.api.VolumeRemove(ctx, v.Name, false) })
		})
	}
	return multierror.Append(errs, second.Wait()).ErrorOrNil()
}

// remove insists for a while, since the engine refuses with a variety of errors
// while a container is starting, stopping or being removed already.
func remove(ctx context.Context, what string, try func() error) error {
	for pause := 50 * time.Millisecond; ; pause *= 2 {
		err := try()
		if err == nil || errdefs.IsNotFound(err) {
			return nil
		}
		if pause > 10*time.Second || !sleep(ctx, pause) {
			return failure("remove "+what, err)
		}
	}
}

// sleep reports false if ctx ends first.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
