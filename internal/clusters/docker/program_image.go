package docker

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/containerd/errdefs"
	"github.com/docker/docker/api/types/build"

	"github.com/adochaos/adochaos/internal/images"
	"github.com/adochaos/adochaos/internal/outside"
)

// ProgramImage is the image of a program that is not ours, on an engine.
type ProgramImage struct {
	id string
	// command is what the image runs by itself, and user as whom.
	command []string
	user    string
	packed  bool
}

// ProgramImage finds, builds or packs the image of a located source. It pulls nothing
// but what a Dockerfile asks for. A fault of the source is an *outside.Mistake.
func (e *Engine) ProgramImage(ctx context.Context, src outside.Source, progress func(string)) (ProgramImage, error) {
	name, key := src.Image, "image"
	var err error
	switch {
	case src.Build != "":
		progress("building the image of " + src.Build)
		key = "build"
		name, err = e.build(ctx, src.Build)
	case src.Image == "":
		var image *images.Image
		if image, err = images.PackPrograms(src, e.arch); err != nil {
			return ProgramImage{}, &outside.Mistake{Key: "binary", Err: err}
		}
		name, err = image.Tag, e.provide(ctx, image, progress)
	}
	if err != nil {
		return ProgramImage{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	found, err := e.api.ImageInspect(ctx, name)
	switch {
	case errdefs.IsNotFound(err):
		return ProgramImage{}, &outside.Mistake{Key: key, Err: fmt.Errorf("the Docker engine has no image %s: run docker pull %[1]s, or build it", name)}
	case errdefs.IsInvalidArgument(err):
		return ProgramImage{}, &outside.Mistake{Key: key, Err: fmt.Errorf("%q is not the name of an image: see docker images", name)}
	case err != nil:
		return ProgramImage{}, failure("look for the image "+name, err)
	}
	image := ProgramImage{id: found.ID, packed: src.Image == "" && src.Build == ""}
	if c := found.Config; c != nil {
		image.command, image.user = slices.Concat(c.Entrypoint, c.Cmd), c.User
	}
	return image, nil
}

// HasCommand reports whether the image says what to run.
func (i ProgramImage) HasCommand() bool { return len(i.command) > 0 }

// BuildTag returns the tag of the latest image that was built from a directory.
func BuildTag(dir string) string {
	return fmt.Sprintf("%s:build-%.8x", images.Repository, sha256.Sum256([]byte(dir)))
}

// build returns the ID of the image. Its tag is there for Clean to find.
func (e *Engine) build(ctx context.Context, dir string) (id string, err error) {
	unread := make(chan error, 1)
	archive := piped(func(w io.Writer) error {
		err := images.WriteContext(w, dir)
		if err != nil && !errors.Is(err, io.ErrClosedPipe) {
			unread <- err
		}
		return err
	})
	defer archive.Close()
	response, err := e.api.ImageBuild(ctx, archive, build.ImageBuildOptions{
		Tags:   []string{BuildTag(dir)},
		Labels: map[string]string{images.Label: "1"}, Remove: true, ForceRemove: true,
	})
	var log tail
	switch {
	case len(unread) > 0:
		err = <-unread
	case err == nil:
		defer response.Body.Close()
		err = follow(response.Body, func(m message) {
			for line := range strings.Lines(m.Stream) {
				log.add(line)
			}
			if m.Aux.ID != "" {
				id = m.Aux.ID
			}
		})
	case !errdefs.IsInvalidArgument(err):
		return "", failure("build the image of "+dir, err)
	}
	if err != nil {
		return "", &outside.Mistake{Key: "build", Err: fmt.Errorf("the build of %s failed: %w%s", dir, err, log.String())}
	}
	return id, nil
}
