package docker

import (
	"context"
	"net/netip"

	"github.com/adochaos/adochaos/internal/protocols/node"
)

// What the tests need to look at a cluster, and to disturb it, from outside.

func (c *Cluster) Addr(id node.ID) netip.Addr { return c.plan.Addr(id) }

func (c *Cluster) Published(id node.ID) string { return c.machines[id].addr }

func (e *Engine) RemoveImage(ctx context.Context, tag string) (int, error) {
	return e.removeImages(ctx, func(other string) bool { return other == tag })
}
