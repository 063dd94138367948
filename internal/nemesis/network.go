package nemesis

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// The shapes of a partition.
const (
	// Split cuts the victims off from the rest.
	Split Shape = "split"
	// Bridge cuts the cluster in two, but for the centre, which both sides reach.
	Bridge Shape = "bridge"
	// Ring lets each node reach a majority, and no two the same one.
	Ring Shape = "ring"
	// Deaf and Mute are one-way: the victims cannot hear, or cannot be heard.
	Deaf Shape = "deaf"
	Mute Shape = "mute"
)

// The shapes of a packet fault. Delay is by By and a jitter of as much again; the
// others befall the share Rate of the packets.
const (
	Loss      Shape = "loss"
	Delay     Shape = "delay"
	Duplicate Shape = "duplicate"
	Reorder   Shape = "reorder"
)

func partitionKind() Kind {
	return Kind{
		Name: Partition, Shapes: []Shape{Split, Bridge, Ring, Deaf, Mute}, act: partition,
		Help: "cuts links: around one node, the leader or half; a bridge; a ring of majorities; one way only",
	}
}

func partition(n *Nemesis, s *scene) effect {
	n.lastCut = s.victims
	e := effect{links: clusters.Network{}}
	cut := func(from, to node.Set) { afflict(e.links, from, to, clusters.Link{Cut: true}) }
	rest := s.everyone &^ s.victims
	switch s.Shape {
	case Bridge:
		others := s.members.Without(s.centre)
		left := others.Sample(s.rand, others.Len()/2)
		right := s.everyone.Without(s.centre) &^ left
		cut(left, right)
		cut(right, left)
		s.victims, e.text = node.SetOf(s.centre), fmt.Sprintf("cut %v off from %v, with only %v between them", left, others&^left, s.centre)
	case Ring:
		ring := slices.Collect(s.members.All())
		s.rand.Shuffle(len(ring), func(i, j int) { ring[i], ring[j] = ring[j], ring[i] })
		reach := (len(ring)/2 + 1) / 2
		for i, from := range ring {
			for step := reach + 1; step < len(ring)-reach; step++ {
				cut(node.SetOf(from), node.SetOf(ring[(i+step)%len(ring)]))
			}
		}
		s.victims, e.text = s.members, fmt.Sprintf("left each node only its neighbours in the ring %v", ring)
		if len(e.links) == 0 {
			// A ring of three has no link to spare.
			s.Shape = Bridge
			return partition(n, s)
		}
	case Deaf:
		cut(rest, s.victims)
		e.text = "cut the links to " + s.who()
	case Mute:
		cut(s.victims, rest)
		e.text = "cut the links from " + s.who()
	default:
		cut(rest, s.victims)
		cut(s.victims, rest)
		e.text = "cut " + s.who() + " off from the rest"
	}
	return e
}

func packetKind() Kind {
	return Kind{
		Name: Packet, Shapes: []Shape{Loss, Delay, Duplicate, Reorder}, act: packet,
		Help: "loses, delays, duplicates and reorders packets, per link and direction",
		dose: func(f *Fault, r *rand.Rand, timeout time.Duration) {
			if f.Shape == Delay {
				f.By = between(r, timeout, 1.0/16, 2)
			} else {
				f.Rate = oneOf(r, 0.05, 0.2, 0.5)
			}
		},
	}
}

func packet(_ *Nemesis, s *scene) effect {
	e := effect{links: clusters.Network{}}
	var link clusters.Link
	share := fmt.Sprintf("%.0f%% of the packets", 100*s.Rate)
	switch s.Shape {
	case Delay:
		link.Delay, link.Jitter = s.By.Std(), s.By.Std()
		e.text = fmt.Sprintf("delayed by %v to %v the packets", s.By, 2*s.By)
	case Duplicate:
		link.Duplicate, e.text = s.Rate, "duplicated "+share
	case Reorder:
		link.Reorder, e.text = s.Rate, "reordered "+share
	default:
		link.Loss, e.text = s.Rate, "lost "+share
	}
	direction := s.rand.IntN(3)
	if direction != 1 {
		afflict(e.links, s.victims, s.everyone, link)
	}
	if direction != 2 {
		afflict(e.links, s.everyone, s.victims, link)
	}
	e.text += [...]string{" to and from ", " to ", " from "}[direction] + s.who()
	return e
}

// afflict makes link of each link from one set to the other.
func afflict(links clusters.Network, from, to node.Set, link clusters.Link) {
	for a := range from.All() {
		for b := range to.Without(a).All() {
			links[clusters.Edge{From: a, To: b}] = link
		}
	}
}

// worseLink returns a link with the faults of both.
func worseLink(a, b clusters.Link) clusters.Link {
	return clusters.Link{
		Cut: a.Cut || b.Cut, Loss: max(a.Loss, b.Loss), Duplicate: max(a.Duplicate, b.Duplicate),
		Reorder: max(a.Reorder, b.Reorder), Delay: max(a.Delay, b.Delay), Jitter: max(a.Jitter, b.Jitter),
	}
}
