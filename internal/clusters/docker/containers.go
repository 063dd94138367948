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

func tcpPort(port uint16) nat.Port { return nat.Port(fmt.Sprint(port, "/tcp")) }

// seat is an agent's place in the network. The zero seat is in none.
type seat struct {
	addr netip.Addr
	// ports are published on the engine's 127.0.0.1.
	ports []uint16
	// hostname and hosts, as NAME:ADDRESS, are for the programs that share the namespace.
	hostname string
	hosts    []string
}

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

func (r *run) createAgent(ctx context.Context, name string, s seat) error {
	config, host := r.blueprint(control.AgentRole)
	host.CapAdd, host.NetworkMode = []string{"NET_ADMIN"}, network.NetworkNone
	var networks network.NetworkingConfig
	if s.addr.IsValid() {
		host.NetworkMode = container.NetworkMode(r.name)
		networks.EndpointsConfig = map[string]*network.EndpointSettings{
			r.name: {IPAMConfig: &network.EndpointIPAMConfig{IPv4Address: s.addr.String()}},
		}
		config.Hostname, host.ExtraHosts = s.hostname, s.hosts
		config.ExposedPorts, host.PortBindings = nat.PortSet{}, nat.PortMap{}
		for _, port := range s.ports {
			config.ExposedPorts[tcpPort(port)], host.PortBindings[tcpPort(port)] = struct{}{}, []nat.PortBinding{{HostIP: loopback}}
		}
		// Otherwise the engine's resolver would carry questions out of the cluster.
		host.DNS = []string{loopback}
	}
	return r.create(ctx, name, config, host, &networks)
}

// createNode makes a node in its agent's namespace, with a volume for its data.
func (r *run) createNode(ctx context.Context, name, agent string) error {
	config, host := r.blueprint(control.NodeRole)
	host.NetworkMode = container.NetworkMode("container:" + agent)
	host.Mounts = []mount.Mount{r.volume(name, control.DataDir)}
	return r.create(ctx, name, config, host, nil)
}

// volume returns the mount of a volume that begins empty, and goes with the run.
func (r *run) volume(name, target string) mount.Mount {
	return mount.Mount{Type: mount.TypeVolume, Source: name, Target: target, VolumeOptions: &mount.VolumeOptions{NoCopy: true, Labels: r.labels()}}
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

// published returns where clients reach each port of the node behind a running agent.
func (r *run) published(ctx context.Context, agent string, ports []uint16) (map[uint16]string, error) {
	found, err := r.engine.api.ContainerInspect(ctx, agent)
	addrs := map[uint16]string{}
	for _, port := range ports {
		if err == nil && (found.NetworkSettings == nil || len(found.NetworkSettings.Ports[tcpPort(port)]) == 0) {
			err = errors.New("the engine published none")
		}
		if err != nil {
			return nil, failure("find the port of "+agent, err)
		}
		addrs[port] = net.JoinHostPort(loopback, found.NetworkSettings.Ports[tcpPort(port)][0].HostPort)
	}
	return addrs, nil
}
