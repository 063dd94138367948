package docker

import (
	"archive/tar"
	"context"
	"errors"
	"io"
	"path"

	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/mount"

	"github.com/adochaos/adochaos/internal/images"
	"github.com/adochaos/adochaos/internal/images/control"
)

func (p *Programs) kitName() string { return p.cluster.run.name + "-kit" }

// unpackKit puts this program in a volume that all nodes share, by way of a container
// that never starts.
func (p *Programs) unpackKit(ctx context.Context, kit *images.Kit) error {
	r := p.cluster.run
	config, host := r.blueprint(control.SupervisorRole)
	host.NetworkMode, host.Mounts = "none", []mount.Mount{r.volume(p.kitName(), control.KitDir)}
	if err := r.create(ctx, p.kitName(), config, host, nil); err != nil {
		return err
	}
	return r.engine.unpack(ctx, p.kitName(), control.KitDir, kit.WriteArchive)
}

func (e *Engine) unpack(ctx context.Context, name, dir string, write func(io.Writer) error) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	archive := piped(write)
	defer archive.Close()
	return failure("fill "+dir+" in "+name, e.api.CopyToContainer(ctx, name, dir, archive, container.CopyToContainerOptions{}))
}

// createNode makes a container of the program's image, in which the kit's supervisor runs.
func (p *Programs) createNode(ctx context.Context, name, agent string) error {
	if err := p.provideKit(); err != nil {
		return err
	}
	r, image, data := p.cluster.run, p.opts.Image, p.opts.Definition.DataDir()
	config, host := r.blueprint(control.SupervisorRole)
	config.Image, config.Entrypoint, config.Healthcheck = image.id, p.self, &container.HealthConfig{Test: []string{"NONE"}}
	if image.packed {
		config.WorkingDir = data
	}
	// Enough for an entry point that sets up files and drops to a user. With NET_RAW a
	// program could get around the agent's rules.
	host.CapAdd = []string{"CHOWN", "DAC_OVERRIDE", "FOWNER", "KILL", "SETGID", "SETUID", "NET_BIND_SERVICE"}
	host.NetworkMode, host.ReadonlyRootfs = container.NetworkMode("container:"+agent), false
	kit, volume := r.volume(p.kitName(), control.KitDir), r.volume(name, data)
	kit.ReadOnly, volume.VolumeOptions.NoCopy = true, false
	host.Mounts = []mount.Mount{kit, volume}
	if err := r.create(ctx, name, config, host, nil); err != nil || image.user == "" {
		return err
	}
	// A new volume is root's, and the image's user could not write to it.
	return r.engine.unpack(ctx, name, path.Dir(data), func(w io.Writer) error {
		archive := tar.NewWriter(w)
		return errors.Join(archive.WriteHeader(&tar.Header{Name: path.Base(data) + "/", Mode: 0o777}), archive.Close())
	})
}
