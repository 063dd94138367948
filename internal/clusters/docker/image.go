package docker

import (
	"context"
	"encoding/json"
	"errors"
	"io"

	"github.com/containerd/errdefs"
	"github.com/docker/docker/client"

	"github.com/adochaos/adochaos/internal/images"
)

// Image returns the tag of the image that holds this program, or nodeBinary if
// that is not empty, and loads it into the engine if it is not there.
func (e *Engine) Image(ctx context.Context, nodeBinary string, progress func(string)) (string, error) {
	if progress == nil {
		progress = func(string) {}
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if tag, known := e.packed[nodeBinary]; known {
		if there, err := e.hasImage(ctx, tag); there || err != nil {
			return tag, err
		}
	}
	image, err := images.Pack(ctx, images.Source{Arch: e.arch, Binary: nodeBinary, Progress: progress})
	if err != nil {
		return "", err
	}
	e.packed[nodeBinary] = image.Tag
	if there, err := e.hasImage(ctx, image.Tag); there || err != nil {
		return image.Tag, err
	}
	progress("building the image " + image.Tag)
	return image.Tag, failure("load the image "+image.Tag, e.load(ctx, image))
}

func (e *Engine) hasImage(ctx context.Context, tag string) (bool, error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	_, err := e.api.ImageInspect(ctx, tag)
	if errdefs.IsNotFound(err) {
		return false, nil
	}
	return err == nil, failure("look for the image "+tag, err)
}

func (e *Engine) load(ctx context.Context, image *images.Image) error {
	ctx, cancel := context.WithTimeout(ctx, 3*callTimeout)
	defer cancel()
	archive, w := io.Pipe()
	defer archive.Close()
	go func() { w.CloseWithError(image.WriteArchive(w)) }()
	response, err := e.api.ImageLoad(ctx, archive, client.ImageLoadWithQuiet(true))
	if err != nil {
		return err
	}
	defer response.Body.Close()
	// A failure comes as a message in a response that began well.
	for messages := json.NewDecoder(response.Body); ; {
		var m struct{ ErrorDetail struct{ Message string } }
		switch err := messages.Decode(&m); {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case m.ErrorDetail.Message != "":
			return errors.New(m.ErrorDetail.Message)
		}
	}
}

// RemoveImage removes the image that holds this program, unless a live run uses it.
func (e *Engine) RemoveImage(ctx context.Context) error {
	if tags, err := e.nodeImages(ctx); len(tags) == 0 {
		return err
	}
	image, err := images.Pack(ctx, images.Source{Arch: e.arch, Progress: func(string) {}})
	if err != nil {
		return err
	}
	runs, err := e.survey(ctx)
	for _, h := range runs {
		if h.image == image.Tag && !h.dead() {
			return nil
		}
	}
	if err == nil {
		_, err = e.removeImages(ctx, func(tag string) bool { return tag == image.Tag })
	}
	return err
}
