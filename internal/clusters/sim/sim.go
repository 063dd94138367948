// Package sim runs a whole cluster on one virtual loop. The network, the disks
// and the clocks are models whose every choice is drawn from the seed, so a seed
// and a version give the same run, byte for byte.
package sim

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/clusters/host"
	"github.com/adochaos/adochaos/internal/clusters/keys"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/settings"
)

// Options describe a simulated cluster.
type Options struct {
	Loop     *loop.Loop
	Protocol node.Protocol
	Observer clusters.Observer
	Seed     uint64
	// Settings holds the values of Settings.
	Settings settings.Values
	Watch    *host.Watch
	// Steady makes every delay exactly its mean and loses nothing unless a fault
	// says so, for scripted scenarios.
	Steady bool
	Tap    Tap
	// Verbatim hands over every message as it is, and none through its encoding.
	Verbatim bool
}

// Tap sees each message between nodes as it arrives, and drops it by returning false.
type Tap func(from, to node.ID, m wire.Message) bool

// Settings lists the simulator's options.
func Settings() []settings.Option {
	return []settings.Option{
		{
			Name: "latency", Default: "500us", Help: "the mean time that a simulated message takes",
			Check: settings.DurationBetween(10*time.Microsecond, time.Second), Draws: []string{"500us", "2ms", "5ms", "10ms"},
		},
		{
			Name: "sync-time", Default: "1ms", Help: "the mean time that a simulated sync takes",
			Check: settings.DurationBetween(10*time.Microsecond, time.Second), Draws: []string{"500us", "2ms", "10ms", "25ms"},
		},
	}
}

// Cluster implements clusters.Cluster and clusters.Hardware.
type Cluster struct {
	opts              Options
	latency, syncTime time.Duration
	machines          [node.MaxID + 1]*machine
	clients           []*conn
	// links holds the faulty links from each node, and is nil where there are none.
	links [node.MaxID + 1]*[node.MaxID + 1]clusters.Link
	// stalled holds messages that wait in a sender's socket for a cut to heal.
	stalled []*packet
	spare   []*packet
	// encode sends every message through its encoding, as a container does.
	encode bool
	buf    []byte
}

// machine is what outlives a node's process.
type machine struct {
	cluster    *Cluster
	id         node.ID
	rand       dice
	host       *host.Host
	file       file
	conditions clusters.Conditions
	powerCut   uint64
	// inFlight counts this machine's messages that have not arrived.
	inFlight int
}

// epoch keeps a clock that jumps back from reading below zero.
const epoch = 10_000 * time.Hour

// New returns a cluster with no nodes.
func New(opts Options) *Cluster {
	return &Cluster{
		opts: opts, latency: opts.Settings.Duration("latency"), syncTime: opts.Settings.Duration("sync-time"),
		// A sound encoding changes nothing but the speed, so a few seeds are enough.
		encode: !opts.Verbatim && (rand.NewPCG(opts.Seed, 0).Uint64()%32 == 0 || opts.Steady),
	}
}

func (c *Cluster) machine(id node.ID) *machine {
	if c.machines[id] == nil {
		m := &machine{cluster: c, id: id, rand: newDice(c.opts.Seed, uint64(id))}
		m.file.machine = m
		c.machines[id] = m
	}
	return c.machines[id]
}

// Start implements clusters.Cluster.
func (c *Cluster) Start(_ *loop.Task, nodes node.Set) error {
	for id := range nodes.All() {
		m := c.machine(id)
		if m.host != nil {
			continue
		}
		powerCut := m.powerCut
		// The placeholder lets Exited show whether the node outlived its boot.
		m.host, m.powerCut = &host.Host{}, 0
		booted := host.Boot(host.Options{
			Loop: c.opts.Loop, ID: id, Protocol: c.opts.Protocol, Outside: m, Medium: &m.file, Keys: keys.Simulated(id), Seed: m.rand.next(),
			Epoch: epoch, Conditions: m.conditions, PowerCut: powerCut, Watch: c.opts.Watch,
		})
		if m.host != nil {
			m.host = booted
		}
	}
	return nil
}

func (c *Cluster) eachRunning(nodes node.Set, do func(*machine)) error {
	for id := range nodes.All() {
		if m := c.machines[id]; m != nil && m.host != nil {
			do(m)
		}
	}
	return nil
}

// Kill implements clusters.Cluster.
func (c *Cluster) Kill(_ *loop.Task, nodes node.Set) error {
	return c.eachRunning(nodes, (*machine).kill)
}

// Pause implements clusters.Cluster.
func (c *Cluster) Pause(_ *loop.Task, nodes node.Set) error {
	return c.eachRunning(nodes, func(m *machine) { m.host.Pause() })
}

// Resume implements clusters.Cluster.
func (c *Cluster) Resume(_ *loop.Task, nodes node.Set) error {
	return c.eachRunning(nodes, func(m *machine) { m.host.Resume() })
}

// Stop implements clusters.Cluster.
func (c *Cluster) Stop(t *loop.Task) error { return c.Kill(t, node.First(int(node.MaxID))) }

// ClientKeys implements clusters.Cluster.
func (c *Cluster) ClientKeys() node.Keys { return keys.Simulated(node.Clients) }

// Close implements clusters.Cluster.
func (c *Cluster) Close() error { return nil }

// SetConditions implements clusters.Hardware.
func (c *Cluster) SetConditions(_ *loop.Task, id node.ID, conditions clusters.Conditions) error {
	c.machine(id).conditions = conditions
	return c.eachRunning(node.SetOf(id), func(m *machine) { m.host.SetConditions(conditions) })
}

// CutPower implements clusters.Hardware.
func (c *Cluster) CutPower(t *loop.Task, nodes node.Set, seed uint64) error {
	for id := range nodes.All() {
		d := newDice(seed, uint64(id))
		c.machine(id).powerCut = d.next() | 1
	}
	return c.Kill(t, nodes)
}

func (m *machine) kill() {
	m.host.Kill()
	m.host = nil
	m.file.abandon()
}

// Event implements host.Outside.
func (m *machine) Event(e *history.Event) { m.cluster.opts.Observer.Event(e) }

// Log implements host.Outside.
func (m *machine) Log(line string) { m.cluster.opts.Observer.Log(m.id, line) }

// Exited implements host.Outside.
func (m *machine) Exited(e clusters.Exit) {
	m.kill()
	m.cluster.opts.Observer.Exited(m.id, e)
}

// copyOf returns what the receiver of m gets.
func (c *Cluster) copyOf(m wire.Message) wire.Message {
	if !c.encode {
		return m
	}
	table := c.opts.Protocol.Messages
	c.buf = table.Append(c.buf[:0], m)
	decoded, err := table.Decode(c.buf)
	if err != nil {
		panic(fmt.Sprintf("%T does not survive its encoding: %v", m, err))
	}
	return decoded
}
