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
	return image.Tag, e.provide(ctx, image, progress)
}

// provide loads an image unless the engine has it.
func (e *Engine) provide(ctx context.Context, image *images.Image, progress func(string)) error {
	if there, err := e.hasImage(ctx, image.Tag); there || err != nil {
		return err
	}
	progress("building the image " + image.Tag)
	return failure("load the image "+image.Tag, e.load(ctx, image))
}

// piped returns what write writes. Closing it ends the writing.
func piped(write func(io.Writer) error) io.ReadCloser {
	r, w := io.Pipe()
	go func() { w.CloseWithError(write(w)) }()
	return r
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
	archive := piped(image.WriteArchive)
	defer archive.Close()
	response, err := e.api.ImageLoad(ctx, archive, client.ImageLoadWithQuiet(true))
	if err != nil {
		return err
	}
	defer response.Body.Close()
	return follow(response.Body, func(message) {})
}

// message is a part of the engine's answer to a load or a build.
type message struct {
	Stream      string
	Aux         struct{ ID string }
	ErrorDetail struct{ Message string }
}

// follow reads such an answer, in which a failure may come after a good start.
func follow(body io.Reader, each func(message)) error {
	for messages := json.NewDecoder(body); ; {
		var m message
		switch err := messages.Decode(&m); {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case m.ErrorDetail.Message != "":
			return errors.New(m.ErrorDetail.Message)
		}
		each(m)
	}
}
