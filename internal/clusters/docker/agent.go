package docker

import (
	"context"
	"fmt"
	"net/netip"
	"slices"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// agent is the harness's end of a running agent.
type agent struct {
	*process
	// lacks is what the kernel lacks for packet faults, if anything.
	lacks string
	// peers holds the faults in force.
	peers []control.Peer
}

// startAgent starts an agent that runs until life ends.
func (r *run) startAgent(ctx, life context.Context, name string, e control.Enclosure, hear listener) (*agent, error) {
	p, err := r.launch(life, name, hear)
	if err != nil {
		return nil, err
	}
	a := &agent{process: p}
	status, err := a.command(ctx, control.Command{Enclose: &e})
	if err != nil {
		return nil, err
	}
	a.lacks = status.NoPacketFaults
	return a, nil
}

// shape applies as much as the kernel can, and fails if that is not all.
func (a *agent) shape(ctx context.Context, peers []control.Peer) error {
	var shortfall error
	for i, p := range peers {
		cuts := control.Peer{Addr: p.Addr, In: clusters.Link{Cut: p.In.Cut}, Out: clusters.Link{Cut: p.Out.Cut}}
		if a.lacks != "" && p != cuts {
			peers[i], shortfall = cuts, fmt.Errorf("cannot lose, delay, duplicate or reorder packets: %s", a.lacks)
		}
	}
	if !slices.Equal(peers, a.peers) {
		if _, err := a.command(ctx, control.Command{Shape: &control.Shape{Peers: peers}}); err != nil {
			return err
		}
		a.peers = peers
	}
	return shortfall
}

// peersOf returns the part of the network that one node's agent applies.
func peersOf(id node.ID, network clusters.Network, plan control.Plan) []control.Peer {
	var peers []control.Peer
	for other := range node.First(int(node.MaxID)).Without(id).All() {
		in, out := network[clusters.Edge{From: other, To: id}], network[clusters.Edge{From: id, To: other}]
		if sound := (clusters.Link{}); in != sound || out != sound {
			peers = append(peers, control.Peer{Addr: plan.Addr(other), In: in, Out: out})
		}
	}
	return peers
}

// ProbePacketFaults starts an agent to learn whether the engine's kernel can
// lose, delay, duplicate and reorder packets. It returns what the kernel lacks,
// which is empty if it can. An error means that no cluster can run at all. The
// agent is removed while the caller goes on, and is gone once the engine is closed.
func (e *Engine) ProbePacketFaults(ctx context.Context, nodeBinary string, progress func(string)) (lacks string, err error) {
	image, err := e.Image(ctx, nodeBinary, progress)
	if err != nil {
		return "", err
	}
	r := e.newRun(image)
	lacks, err = r.probe(ctx, netip.Addr{})
	e.sweeping.Go(func() error { return e.sweep(context.WithoutCancel(ctx), r.name) })
	return lacks, err
}

// probe starts an agent for a moment, with no network if addr is zero. The
// caller sweeps it away.
func (r *run) probe(ctx context.Context, addr netip.Addr) (lacks string, err error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	name, ignore := r.name+"-probe", func([]byte) {}
	if err := r.createAgent(ctx, name, seat{addr: addr, ports: []uint16{control.ClientPort}}); err != nil {
		return "", err
	}
	a, err := r.startAgent(ctx, ctx, name, control.Enclosure{}, listener{stdout: ignore, stderr: ignore, ended: func(ending) {}})
	if err != nil {
		return "", err
	}
	return a.lacks, nil
}
