package docker

import (
	"context"
	"errors"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"strings"

	"github.com/docker/docker/api/types/network"

	"github.com/adochaos/adochaos/internal/images/control"
)

// createNetwork makes the run's bridge. Fixed addresses need a subnet of our own
// choosing, and it is the engine that keeps two runs from choosing the same.
func (r *run) createNetwork(ctx context.Context) (control.Plan, error) {
	ctx, cancel := unhurried(ctx)
	defer cancel()
	err := errors.New("this machine's own networks cover 10.197.0.0/16 and 198.19.0.0/16")
	local := localNetworks()
	for attempt := range 32 {
		subnet := drawSubnet(attempt)
		if slices.ContainsFunc(local, subnet.Overlaps) {
			continue
		}
		plan, ipv6 := control.Plan{Subnet: subnet}, false
		_, err = r.engine.api.NetworkCreate(ctx, r.name, network.CreateOptions{
			Driver: "bridge", Labels: r.labels(), EnableIPv6: &ipv6,
			IPAM: &network.IPAM{Config: []network.IPAMConfig{{Subnet: subnet.String(), Gateway: plan.Gateway().String()}}},
			// An internal network could publish no port, so the agents enclose it.
			Options: map[string]string{"com.docker.network.bridge.enable_ip_masquerade": "false"},
		})
		if err == nil || !strings.Contains(err.Error(), "overlap") {
			return plan, failure("create the network "+r.name, err)
		}
	}
	return control.Plan{}, failure("find a free subnet", err)
}

// drawSubnet draws from a private range outside Docker's default pools or, if
// that seems taken, from the range set aside for network tests.
func drawSubnet(attempt int) netip.Prefix {
	addr := [4]byte{10, 197, byte(rand.Uint32()), byte(rand.Uint32())}
	if attempt >= 16 {
		addr[0], addr[1] = 198, 19
	}
	return netip.PrefixFrom(netip.AddrFrom4(addr), control.PlanBits).Masked()
}

func localNetworks() []netip.Prefix {
	var local []netip.Prefix
	addrs, _ := net.InterfaceAddrs() // Without them, the engine's own check remains.
	for _, a := range addrs {
		if prefix, err := netip.ParsePrefix(a.String()); err == nil {
			local = append(local, prefix)
		}
	}
	return local
}
