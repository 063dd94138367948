package agent

import (
	"errors"
	"fmt"
	"net/netip"
	"os"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/images/control"
)

// Serve obeys the harness until it goes away.
func Serve() error {
	var a agent
	return control.Serve(os.Stdin, os.Stdout, os.Stderr, func(c control.Command) (control.Status, error) {
		switch {
		case c.Enclose != nil && a.firewall == nil:
			return a.enclose(*c.Enclose)
		case c.Shape != nil && a.firewall != nil:
			return control.Status{}, a.shape(c.Shape.Peers)
		}
		return control.Status{}, errors.New("an agent takes one enclosure, and then shapes")
	})
}

type agent struct {
	firewall *firewall
	// queue is nil where the kernel has none.
	queue *queue
}

func (a *agent) enclose(e control.Enclosure) (status control.Status, err error) {
	if a.firewall, err = openFirewall(e); err != nil {
		return status, fmt.Errorf("the kernel refused an nftables table (it needs nf_tables): %w", err)
	}
	if err := a.probe(e.Seed); err != nil {
		status.NoPacketFaults = err.Error()
	}
	return status, a.shape(nil)
}

// probe sets up all that packet faults need, for an address that nobody has.
func (a *agent) probe(seed uint64) (err error) {
	if a.queue, err = openQueue(seed); err != nil {
		return fmt.Errorf("the kernel lacks nfnetlink_queue: %w", err)
	}
	nobody := netip.IPv4Unspecified()
	if err := a.firewall.apply([]control.Peer{{Addr: nobody, In: clusters.Link{Loss: 1}}}); err != nil {
		return fmt.Errorf("the kernel lacks nft_compat or xt_NFQUEUE: %w", err)
	}
	if err := a.firewall.apply([]control.Peer{{Addr: nobody, Out: clusters.Link{Duplicate: 1}}}); err != nil {
		return fmt.Errorf("the kernel lacks nft_dup_ipv4: %w", err)
	}
	return nil
}

func (a *agent) shape(peers []control.Peer) error {
	if a.queue != nil {
		a.queue.shape(peers)
	}
	return a.firewall.apply(peers)
}
