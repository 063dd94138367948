// Package docker runs a cluster in containers on an existing Docker engine.
//
// Each node is two containers. The agent owns the network namespace and applies
// network faults in it. The node's own container joins that namespace, so it
// keeps its address and its faults when it is killed and started again. The
// harness commands both over their standard input, and reads the trace from the
// node's standard output. All that a run makes carries labels that name the run
// and the process that owns it, which is how leftovers are told from live runs.
package docker

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/docker/docker/api/types/system"
	"github.com/docker/docker/api/types/versions"
	"github.com/docker/docker/client"

	"github.com/adochaos/adochaos/internal/clusters"
)

const (
	// connectTimeout is how long an engine may take to say that it is there.
	connectTimeout = 5 * time.Second
	// callTimeout is how long a busy engine may take over one step.
	callTimeout = 90 * time.Second
	// oldestAPI is that of Engine 20.10, the first with replicated jobs.
	oldestAPI = "1.41"
)

// Engine is a connection to a Docker engine. It is safe for concurrent use.
type Engine struct {
	api           *client.Client
	version, arch string

	mu sync.Mutex
	// packed holds the tag of each node binary's image, to hash it only once.
	packed map[string]string
}

// Connect finds the engine as the docker command does, and checks that it
// answers and runs Linux containers.
func Connect(ctx context.Context) (*Engine, error) {
	opts, origin, err := findEndpoint()
	if err != nil {
		return nil, err
	}
	api, err := client.NewClientWithOpts(append(opts, client.WithAPIVersionNegotiation())...)
	if err != nil {
		return nil, fmt.Errorf("cannot use the Docker engine named by %s: %w", origin, err)
	}
	e := &Engine{api: api, packed: map[string]string{}}
	if err := e.greet(ctx); err != nil {
		api.Close()
		return nil, fmt.Errorf("the Docker engine at %s (from %s) %w", api.DaemonHost(), origin, err)
	}
	return e, nil
}

func (e *Engine) greet(ctx context.Context) error {
	if strings.HasPrefix(e.api.DaemonHost(), "ssh:") {
		return errors.New("is behind ssh, which is not supported: run adochaos on that machine")
	}
	quick, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	ping, err := e.api.Ping(quick)
	switch {
	case err != nil && ctx.Err() == nil && quick.Err() != nil:
		return fmt.Errorf("did not answer within %v", connectTimeout)
	case err != nil && strings.Contains(err.Error(), "permission denied"):
		return fmt.Errorf("may not be used by this user: join the docker group, or use rootless Docker: %w", err)
	case err != nil:
		return fmt.Errorf("does not answer: %w", err)
	case ping.APIVersion == "":
		return errors.New("answers, but not as Docker does")
	case versions.LessThan(ping.APIVersion, oldestAPI):
		return fmt.Errorf("speaks API %s: upgrade to Engine 20.10 (API %s) or later", ping.APIVersion, oldestAPI)
	}
	e.api.NegotiateAPIVersionPing(ping)
	slow, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	server, err := e.api.ServerVersion(slow)
	if err != nil {
		return fmt.Errorf("does not tell its version: %w", err)
	}
	if server.Os != "linux" {
		return fmt.Errorf("runs %s containers: switch it to Linux containers", server.Os)
	}
	e.version, e.arch = server.Version, server.Arch
	return nil
}

// String describes the engine in a few words.
func (e *Engine) String() string {
	return fmt.Sprintf("Docker Engine %s (API %s, linux/%s) at %s", e.version, e.api.ClientVersion(), e.arch, e.api.DaemonHost())
}

// Close releases the connection. Close the engine's clusters first.
func (e *Engine) Close() error { return e.api.Close() }

func (e *Engine) info(ctx context.Context) (system.Info, error) {
	info, err := e.api.Info(ctx)
	return info, failure("ask the engine about itself", err)
}

// failure returns an ErrBackend that says what could not be done, or nil.
func failure(doing string, err error) error {
	if err == nil {
		return nil
	}
	hint := ""
	switch {
	case client.IsErrConnectionFailed(err):
		hint = " (the Docker engine has gone away)"
	case strings.Contains(err.Error(), "no space left on device"):
		hint = ` (the Docker engine's disk is full: "adochaos clean --images" frees some)`
	case strings.Contains(err.Error(), context.DeadlineExceeded.Error()):
		hint = " (the Docker engine has stopped answering)"
	}
	return fmt.Errorf("%w: cannot %s: %w%s", clusters.ErrBackend, doing, err, hint)
}
