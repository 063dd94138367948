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
	"github.com/hashicorp/go-multierror"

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
	// sweeping holds the removals that only Close waits for.
	sweeping multierror.Group

	mu sync.Mutex
	// packed holds the tag of each node binary's image, to hash it only once.
	packed map[string]string
}

// obstacle is why an engine cannot be used.
type obstacle struct {
	topic  Topic
	cause  error
	advice string
}

func (o *obstacle) Error() string { return fmt.Sprintf("%v (%s)", o.cause, o.advice) }
func (o *obstacle) Unwrap() error { return o.cause }

// Connect finds the engine as the docker command does, and checks that it
// answers and runs Linux containers.
func Connect(ctx context.Context) (*Engine, error) {
	e, bar := connect(ctx)
	if bar != nil {
		return nil, bar
	}
	return e, nil
}

func connect(ctx context.Context) (*Engine, *obstacle) {
	opts, origin, err := findEndpoint()
	if err != nil {
		return nil, &obstacle{engineTopic, err, `see "docker context ls", or set DOCKER_HOST`}
	}
	return dial(ctx, origin, opts...)
}

func dial(ctx context.Context, origin string, opts ...client.Opt) (*Engine, *obstacle) {
	api, err := client.NewClientWithOpts(append(opts, client.WithAPIVersionNegotiation())...)
	if err != nil {
		return nil, &obstacle{engineTopic, fmt.Errorf("cannot use the Docker engine named by %s: %w", origin, err), "correct " + origin}
	}
	e := &Engine{api: api, packed: map[string]string{}}
	if bar := e.greet(ctx); bar != nil {
		api.Close()
		bar.cause = fmt.Errorf("the Docker engine at %s (from %s) %w", api.DaemonHost(), origin, bar.cause)
		return nil, bar
	}
	return e, nil
}

func (e *Engine) greet(ctx context.Context) *obstacle {
	if strings.HasPrefix(e.api.DaemonHost(), "ssh:") {
		return &obstacle{engineTopic, errors.New("is behind ssh, which is not supported"), "run adochaos on that machine"}
	}
	quick, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	ping, err := e.api.Ping(quick)
	switch {
	case err != nil && ctx.Err() == nil && quick.Err() != nil:
		return &obstacle{engineTopic, fmt.Errorf("did not answer within %v", connectTimeout), "restart Docker"}
	case err != nil && strings.Contains(err.Error(), "permission denied"):
		return &obstacle{engineTopic, errors.New("may not be used by this user"), "join the docker group, or use rootless Docker"}
	case client.IsErrConnectionFailed(err) && strings.HasSuffix(err.Error(), "running?"):
		return &obstacle{engineTopic, errors.New("does not answer"), "install or start Docker"}
	case err != nil:
		return &obstacle{engineTopic, fmt.Errorf("does not answer: %w", err), "install or start Docker"}
	case ping.APIVersion == "":
		return &obstacle{engineTopic, errors.New("answers, but not as Docker does"), "correct the address"}
	case versions.LessThan(ping.APIVersion, oldestAPI):
		return &obstacle{apiTopic, fmt.Errorf("speaks API %s", ping.APIVersion), "upgrade to Engine 20.10 or later, for API " + oldestAPI}
	}
	e.api.NegotiateAPIVersionPing(ping)
	slow, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	server, err := e.api.ServerVersion(slow)
	if err != nil {
		return &obstacle{apiTopic, fmt.Errorf("does not tell its version: %w", err), "unset DOCKER_API_VERSION, or restart Docker"}
	}
	if server.Os != "linux" {
		return &obstacle{platformTopic, fmt.Errorf("runs %s containers", server.Os), "switch it to Linux containers"}
	}
	e.version, e.arch = server.Version, server.Arch
	return nil
}

// API returns the engine's client, for tests that look at it from outside.
func (e *Engine) API() *client.Client { return e.api }

// String describes the engine in a few words.
func (e *Engine) String() string {
	return fmt.Sprintf("Docker Engine %s (API %s, linux/%s) at %s", e.version, e.api.ClientVersion(), e.arch, e.api.DaemonHost())
}

// Ping returns once the engine has said that it is there.
func (e *Engine) Ping(ctx context.Context) error {
	_, err := e.api.Ping(ctx)
	return failure("reach the engine", err)
}

// Close releases the connection. Close the engine's clusters first.
func (e *Engine) Close() error {
	return multierror.Append(e.sweeping.Wait(), e.api.Close()).ErrorOrNil()
}

func (e *Engine) info(ctx context.Context) (system.Info, error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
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
	case strings.Contains(err.Error(), "No such container") || strings.Contains(err.Error(), "received 404"):
		hint = " (it was removed from outside the run)"
	case strings.Contains(err.Error(), "no space left on device"):
		hint = ` (the Docker engine's disk is full: "adochaos clean --images" frees some)`
	case strings.Contains(err.Error(), context.DeadlineExceeded.Error()):
		hint = " (the Docker engine has stopped answering)"
	}
	return fmt.Errorf("%w: cannot %s: %w%s", clusters.ErrBackend, doing, err, hint)
}
