package docker

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"

	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/mount"
	"github.com/docker/docker/api/types/network"
	"github.com/docker/go-connections/nat"

	"github.com/adochaos/adochaos/internal/images/control"
)

const loopback = "127.0.0.1"

func clientPort() nat.Port { return nat.Port(fmt.Sprint(control.ClientPort, "/tcp")) }

// blueprint is what all of a run's containers share.
func (r *run) blueprint(role control.Role) (*container.Config, *container.HostConfig) {
	labels := r.labels()
	labels[roleLabel] = string(role)
	config := &container.Config{
		Image: r.image, Cmd: []string{string(role)}, Labels: labels,
		// Standard input ends when the harness lets go of it, and the program with it.
		OpenStdin: true, StdinOnce: true, AttachStdin: true, AttachStdout: true, AttachStderr: true,
	}
	return config, &container.HostConfig{
		CapDrop: []string{"ALL"}, SecurityOpt: []string{"no-new-privileges"}, ReadonlyRootfs: true,
		// The harness reads the output as it comes, so the engine need not store it.
		LogConfig: container.LogConfig{Type: "none"},
		// An init process would report a program's fate as its own exit code.
		Init: new(false),
	}
}

// createAgent makes an agent with the given address, or with no network at all
// if that is zero.
func (r *run) createAgent(ctx context.Context, name string, addr netip.Addr) error {
	config, host := r.blueprint(control.AgentRole)
	host.CapAdd, host.NetworkMode = []string{"NET_ADMIN"}, network.NetworkNone
	var networks network.NetworkingConfig
	if addr.IsValid() {
		host.NetworkMode = container.NetworkMode(r.name)
		networks.EndpointsConfig = map[string]*network.EndpointSettings{
			r.name: {IPAMConfig: &network.EndpointIPAMConfig{IPv4Address: addr.String()}},
		}
		config.ExposedPorts = nat.PortSet{clientPort(): {}}
		host.PortBindings = nat.PortMap{clientPort(): {{HostIP: loopback}}}
		// Otherwise the engine's resolver would carry questions out of the cluster.
		host.DNS = []string{loopback}
	}
	return r.create(ctx, name, config, host, &networks)
}

// createNode makes a node in its agent's namespace, with a volume for its data.
func (r *run) createNode(ctx context.Context, name, agent string) error {
	config, host := r.blueprint(control.NodeRole)
	host.NetworkMode = container.NetworkMode("container:" + agent)
	host.Mounts = []mount.Mount{{
		Type: mount.TypeVolume, Source: name, Target: control.DataDir,
		VolumeOptions: &mount.VolumeOptions{NoCopy: true, Labels: r.labels()},
	}}
	return r.create(ctx, name, config, host, nil)
}

func (r *run) create(ctx context.Context, name string, c *container.Config, h *container.HostConfig, n *network.NetworkingConfig) error {
	if ctx.Err() != nil {
		return failure("create the container "+name, ctx.Err())
	}
	ctx, cancel := unhurried(ctx)
	defer cancel()
	_, err := r.engine.api.ContainerCreate(ctx, c, h, n, nil, name)
	return failure("create the container "+name, err)
}

// publishedAddr returns where clients reach the node behind a running agent.
func (r *run) publishedAddr(ctx context.Context, agent string) (string, error) {
	found, err := r.engine.api.ContainerInspect(ctx, agent)
	if err == nil && (found.NetworkSettings == nil || len(found.NetworkSettings.Ports[clientPort()]) == 0) {
		err = errors.New("the engine published none")
	}
	if err != nil {
		return "", failure("find the port of "+agent, err)
	}
	return net.JoinHostPort(loopback, found.NetworkSettings.Ports[clientPort()][0].HostPort), nil
}
