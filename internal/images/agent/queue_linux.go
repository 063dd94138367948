package agent

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"os"
	"time"

	"github.com/florianl/go-nfqueue/v2"
	"golang.org/x/sys/unix"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/loop"
)

const (
	queueNumber = 1
	// maxHeld is how many packets the kernel holds for us before it drops them.
	maxHeld      = 16384
	socketBuffer = 8 << 20
	ipHeaderSize = 20
	// A reordered packet is held back for one to two times holdBack.
	holdBack = 20 * time.Millisecond
)

// queued reports whether the packets on a link need the queue.
func queued(l clusters.Link) bool {
	return l.Loss > 0 || l.Reorder > 0 || l.Delay > 0 || l.Jitter > 0
}

// queue decides the fate of each packet that the firewall hands it. Its loop
// keeps packets with equal delays in order.
type queue struct {
	kernel *nfqueue.Nfqueue
	loop   *loop.Loop
	rand   *rand.Rand
	links  map[netip.Addr]clusters.Link
}

func openQueue(seed uint64) (*queue, error) {
	kernel, err := nfqueue.Open(&nfqueue.Config{
		NfQueue: queueNumber, MaxQueueLen: maxHeld, MaxPacketLen: ipHeaderSize, Copymode: nfqueue.NfQnlCopyPacket,
	})
	if err != nil {
		return nil, err
	}
	// With a smaller buffer, a burst loses a few packets more than was asked for.
	_ = kernel.Con.SetReadBuffer(socketBuffer)
	q := &queue{kernel: kernel, loop: loop.NewReal(), rand: rand.New(rand.NewPCG(seed, 0))}
	if err := kernel.RegisterWithErrorFunc(context.Background(), q.receive, survive); err != nil {
		return nil, errors.Join(err, kernel.Close())
	}
	go q.loop.Run()
	return q, nil
}

// survive goes on after an overrun, or a verdict on a packet that the kernel has
// dropped already. Anything else would leave links dead unknown to the harness.
func survive(err error) int {
	if !errors.Is(err, unix.ENOBUFS) && !errors.Is(err, unix.ENOENT) {
		_ = control.Report(os.Stdout, control.Status{Error: fmt.Sprint("the packet queue failed: ", err)})
		os.Exit(control.ExitBroken)
	}
	return 0
}

func (q *queue) shape(peers []control.Peer) {
	links := make(map[netip.Addr]clusters.Link, len(peers))
	for _, p := range peers {
		links[p.Addr] = p.In
	}
	done := make(chan struct{})
	q.loop.Post(func() {
		q.links = links
		close(done)
	})
	<-done
}

func (q *queue) receive(packet nfqueue.Attribute) int {
	if packet.PacketID == nil {
		return 0
	}
	var from netip.Addr
	if packet.Payload != nil && len(*packet.Payload) >= ipHeaderSize {
		from = netip.AddrFrom4([4]byte((*packet.Payload)[sourceOffset:]))
	}
	q.loop.Post(func() { q.admit(*packet.PacketID, from) })
	return 0
}

func (q *queue) admit(id uint32, from netip.Addr) {
	link := q.links[from]
	if q.rand.Float64() < link.Loss {
		q.release(id, false)
		return
	}
	wait := link.Delay + time.Duration(q.rand.Float64()*float64(link.Jitter))
	if q.rand.Float64() < link.Reorder {
		wait += holdBack + time.Duration(q.rand.Int64N(int64(holdBack)))
	}
	// A cut that comes meanwhile stops the packets that are held, too.
	q.loop.After(wait, func() { q.release(id, !q.links[from].Cut) })
}

func (q *queue) release(id uint32, pass bool) {
	verdict := nfqueue.NfDrop
	if pass {
		verdict = nfqueue.NfAccept
	}
	if err := q.kernel.SetVerdict(id, verdict); err != nil {
		survive(err)
	}
}
