package docker

import (
	"context"
	"errors"

	"github.com/docker/docker/api/types"
	"github.com/docker/docker/api/types/container"
)

// attach connects to a container's three streams. The client's own call heeds
// ctx only while it dials, and would wait forever for an engine that hangs.
func (e *Engine) attach(ctx context.Context, name string) (*types.HijackedResponse, error) {
	streams, failed := make(chan *types.HijackedResponse), make(chan error, 1)
	go func() {
		stream, err := e.api.ContainerAttach(ctx, name, container.AttachOptions{Stream: true, Stdin: true, Stdout: true, Stderr: true})
		if err != nil {
			failed <- err
			return
		}
		select {
		case streams <- &stream:
		case <-ctx.Done():
			stream.Close()
		}
	}()
	select {
	case stream := <-streams:
		return stream, nil
	case err := <-failed:
		return nil, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// nextExit returns once the engine is watching for the container's next exit.
func (e *Engine) nextExit(ctx context.Context, name string) <-chan ending {
	exit := make(chan ending, 1)
	results, errs := e.api.ContainerWait(ctx, name, container.WaitConditionNextExit)
	go func() {
		select {
		case err := <-errs:
			exit <- ending{lost: err}
		case result := <-results:
			end := ending{code: int(result.StatusCode)}
			if result.Error != nil && result.Error.Message != "" {
				end.lost = errors.New(result.Error.Message)
			}
			exit <- end
		}
	}()
	return exit
}
