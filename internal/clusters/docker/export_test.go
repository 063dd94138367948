package docker

import (
	"context"
	"net/netip"
	"os"

	"github.com/docker/docker/api/types/filters"
	"github.com/docker/docker/client"

	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// What the tests need to look at a cluster, and to disturb it, from outside.

func ConnectTo(ctx context.Context, host string) (*Engine, error) {
	e, bar := dial(ctx, "the test", client.WithHost(host))
	if bar != nil {
		return nil, bar
	}
	return e, nil
}

func (c *Cluster) Addr(id node.ID) netip.Addr { return c.plan.Addr(id) }

func (c *Cluster) Published(id node.ID) string { return c.machines[id].addrs[control.ClientPort] }

func (c *Cluster) Labels() map[string]string { return c.run.labels() }

func (e *Engine) Sweep(ctx context.Context, name string) error { return e.sweep(ctx, name) }

func OwnedByThisProcess() filters.Args {
	return labelled(ownerLabel + "=" + string(ownerOf(os.Getpid())))
}
