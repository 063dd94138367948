package docker_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/network"
	"github.com/docker/docker/pkg/stdcopy"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/images/frames"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

func (r *rig) peerAddr(id node.ID) string {
	return netip.AddrPortFrom(r.cluster.Addr(id), control.PeerPort).String()
}

// startStranger puts a container that is no node on the cluster's own bridge,
// where nothing but the agents stands between it and the nodes.
func (r *rig) startStranger() (addr netip.Addr, output func() string) {
	r.t.Helper()
	ctx, api, name := r.t.Context(), r.engine.API(), r.cluster.Name()+"-stranger"
	addr = r.cluster.Addr(node.MaxID).Next()
	_, err := api.ContainerCreate(ctx,
		&container.Config{Image: r.inspect(r.container(1)).Image, Cmd: []string{"stranger", r.peerAddr(1)}, Labels: r.cluster.Labels()},
		&container.HostConfig{NetworkMode: container.NetworkMode(r.cluster.Name()), LogConfig: container.LogConfig{Type: "json-file"}},
		&network.NetworkingConfig{EndpointsConfig: map[string]*network.EndpointSettings{
			r.cluster.Name(): {IPAMConfig: &network.EndpointIPAMConfig{IPv4Address: addr.String()}},
		}}, nil, name)
	check(r.t, err)
	check(r.t, api.ContainerStart(ctx, name, container.StartOptions{}))
	return addr, func() string {
		logs, err := api.ContainerLogs(ctx, name, container.LogsOptions{ShowStdout: true, ShowStderr: true})
		check(r.t, err)
		defer logs.Close()
		var text bytes.Buffer
		_, err = stdcopy.StdCopy(&text, &text, logs)
		check(r.t, err)
		return text.String()
	}
}

func (r *rig) expectNoWayTo(addr string) {
	r.t.Helper()
	if got := r.ask(1, order{Verb: "dial", Text: addr}); !strings.Contains(got, "timeout") {
		r.t.Errorf("a connection to %s gave %q, want a timeout", addr, got)
	}
}

func TestIsolation(t *testing.T) {
	t.Parallel()
	r := puppets(t, 2)

	t.Run("nodes reach each other and nothing else", func(t *testing.T) {
		addr, output := r.in(t).startStranger()
		const quiet = "connected to the node\n"
		eventually(t, "the stranger reached a node", func() bool { return output() == quiet })
		eventually(t, "n1 reached n2", func() bool { return r.ask(1, order{Verb: "dial", Text: r.peerAddr(2)}) == "<nil>" })
		if got := r.ask(1, order{Verb: "spray", Text: addr.String(), N: 1}); !strings.Contains(got, "not permitted") {
			t.Errorf("a datagram to the stranger gave %q", got)
		}
		r.expectNoWayTo(addr.String() + ":9000")
		if got := output(); got != quiet {
			t.Errorf("the stranger says %q", got)
		}
	})
	t.Run("ports are on 127.0.0.1, and only the agent has a capability", func(t *testing.T) {
		agent, own := r.in(t).inspect(r.container(1)+"-agent"), r.inspect(r.container(1))
		var published []string
		for _, c := range []container.InspectResponse{agent, own} {
			for _, bindings := range c.NetworkSettings.Ports {
				for _, b := range bindings {
					published = append(published, net.JoinHostPort(b.HostIP, b.HostPort))
				}
			}
			if h := c.HostConfig; h.Privileged || !slices.Equal(h.CapDrop, []string{"ALL"}) || len(h.Binds) > 0 {
				t.Errorf("%s has too much: %+v", c.Name, h)
			}
		}
		if len(published) != 1 || !strings.HasPrefix(published[0], "127.0.0.1:") {
			t.Errorf("the published ports are %v", published)
		}
		if has := agent.HostConfig.CapAdd; len(has) != 1 || !strings.HasSuffix(has[0], "NET_ADMIN") || len(own.HostConfig.CapAdd) > 0 {
			t.Errorf("the agent has %v and the node %v", has, own.HostConfig.CapAdd)
		}
	})
	t.Run("a node refuses a client with the wrong token", func(t *testing.T) {
		conn, err := net.Dial("tcp4", r.in(t).cluster.Published(1))
		check(t, err)
		defer conn.Close()
		check(t, conn.SetDeadline(time.Now().Add(patience)))
		frame, _ := frames.Encode(puppetMessages(), 1, &order{Verb: "append", Text: "forged"})
		_, err = conn.Write(append(frames.Hello("wrong", 0), frame...))
		check(t, err)
		if answer, _ := io.ReadAll(conn); len(answer) > 0 || r.onDisk(1) != "" {
			t.Errorf("the node answered %q and holds %q", answer, r.onDisk(1))
		}
	})
	cuts := clusters.Network{{From: 1, To: 2}: {Cut: true}}
	r.setNetwork(cuts)
	t.Run("a second cluster has its own nodes and faults", func(t *testing.T) {
		other := puppets(t, 2)
		other.expectLinks(2, nil)
		other.expect(1, order{Verb: "append", Text: "other"}, "<nil>")
		r.in(t).expectNoWayTo(other.peerAddr(1))
		if got := r.onDisk(1); got != "" {
			t.Errorf("the first cluster's n1 holds %q", got)
		}
	})
	t.Run("an agent refuses to heal for the wrong token", func(t *testing.T) {
		stream, err := r.in(t).engine.API().ContainerAttach(t.Context(), r.container(2)+"-agent", container.AttachOptions{Stream: true, Stdin: true})
		check(t, err)
		defer stream.Close()
		heal, err := json.Marshal(control.Command{Token: "wrong", Seq: 100, Shape: &control.Shape{}})
		check(t, err)
		_, err = fmt.Fprintf(stream.Conn, "%s\n", heal)
		check(t, err)
		r.awaitLog("n2: agent: refused a command without the run's token")
		r.expectLinks(2, cuts)
		// The end of any attached input ends the agent, so the cluster goes first.
		r.finish()
	})
}
