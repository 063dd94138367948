// Package host runs one boot of one node. It gives the protocol its Env, with
// the timers, the faulty clock and the faulty disk that are the same in both
// worlds. The simulator puts many hosts on one virtual loop; a container puts one
// on a real loop. They differ only in the Outside and the Medium that they supply.
package host

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// Outside carries away what a node does. No method calls back into the Host.
type Outside interface {
	Send(to node.ID, m wire.Message)
	Reply(to node.Client, m wire.Message)
	// Event must have put e beyond the reach of a kill by the time it returns.
	Event(e *history.Event)
	Log(line string)
	// Exited is the last call.
	Exited(e clusters.Exit)
}

// Options describe one boot.
type Options struct {
	Loop     *loop.Loop
	ID       node.ID
	Protocol node.Protocol
	Outside  Outside
	Medium   Medium
	Keys     node.Keys
	// Seed should differ between nodes and between boots.
	Seed uint64
	// Epoch is what a true clock reads at the loop's time 0.
	Epoch      time.Duration
	Conditions clusters.Conditions
	// PowerCut, if not 0, says that power was lost since the last boot, and seeds
	// the damage.
	PowerCut uint64
	// Watch, if not nil, is told when protocol code runs.
	Watch *Watch
}

// Host is a running node. Call its methods on its loop.
type Host struct {
	opts   Options
	node   node.Node
	rand   *rand.Rand
	clock  clock
	disk   disk
	timers [node.HostTimers]*loop.Timer
	// due marks the timers that have gone off and were not touched since.
	due    [node.HostTimers]bool
	event  history.Event
	dead   bool
	paused bool
	// backlog is what came while the node was paused.
	backlog []input
	// acts counts what the node has done in this step.
	acts int
}

// input is one thing for the node to handle.
type input struct {
	from    node.ID
	client  node.Client
	message wire.Message
	call    func()
}

const (
	// maxActs is far more than any step needs. A step that goes beyond it is in an
	// endless loop, and would fill the memory.
	maxActs = 2_000_000
	// maxBacklog stands for the socket buffers of a paused process.
	maxBacklog = 2048
)

// halt unwinds a node that called Halt.
type halt struct{ cause error }

// Boot starts a node. The node may have exited by the time Boot returns.
func Boot(opts Options) *Host {
	h := &Host{opts: opts, rand: rand.New(rand.NewPCG(opts.Seed, uint64(opts.ID)))}
	h.clock = clock{fault: opts.Conditions.Clock, since: opts.Loop.Now()}
	h.disk.open(h)
	h.step(input{call: func() { h.node = opts.Protocol.Boot((*env)(h)) }})
	h.order(opts.Conditions.Conduct)
	return h
}

// Deliver hands the node a message from a peer.
func (h *Host) Deliver(from node.ID, m wire.Message) { h.step(input{from: from, message: m}) }

// Request hands the node a message from a client.
func (h *Host) Request(from node.Client, m wire.Message) { h.step(input{client: from, message: m}) }

// SetConditions changes what is wrong with the node's hardware.
func (h *Host) SetConditions(c clusters.Conditions) {
	h.order(c.Conduct)
	h.disk.fault = c.Disk
	now := h.opts.Loop.Now()
	jump := h.clock.set(c.Clock, now)
	for _, t := range h.timers {
		if jump > 0 && t != nil && t.Deadline() != loop.Never {
			t.Set(max(now, t.Deadline()-jump))
		}
	}
}

func (h *Host) order(c clusters.Conduct) {
	if liar, ok := h.node.(clusters.Corruptible); ok {
		h.step(input{call: func() { liar.Behave(c) }})
	}
}

// Kill ends the node where it stands.
func (h *Host) Kill() { h.dead, h.backlog = true, nil }

// Pause holds back all input until Resume.
func (h *Host) Pause() { h.paused = true }

// Resume lets the node catch up. Like a process that wakes to many ready sockets,
// it may get to clients, peers and its own timers in any order.
func (h *Host) Resume() {
	backlog := h.backlog
	h.paused, h.backlog = false, nil
	for _, source := range h.rand.Perm(3) {
		for _, in := range backlog {
			if [3]bool{in.call != nil, in.client != 0, in.from != 0}[source] {
				h.step(in)
			}
		}
	}
}

func (h *Host) step(in input) {
	if h.dead {
		return
	}
	if h.paused {
		if in.call != nil || len(h.backlog) < maxBacklog {
			h.backlog = append(h.backlog, in)
		}
		return
	}
	h.acts = 0
	h.opts.Watch.enter(h.opts.ID)
	defer h.endStep()
	switch {
	case in.call != nil:
		in.call()
	case in.client != 0:
		h.node.Request(in.client, in.message)
	default:
		h.node.Receive(in.from, in.message)
	}
}

func (h *Host) endStep() {
	h.opts.Watch.leave()
	recovered := recover()
	if recovered == nil {
		return
	}
	h.Kill()
	if stop, ok := recovered.(halt); ok {
		h.opts.Outside.Log("stopping: " + stop.cause.Error())
		h.opts.Outside.Exited(clusters.Exit{Halted: true, Reason: stop.cause.Error()})
		return
	}
	p := loop.NewPanic(recovered)
	for line := range strings.Lines(p.Error()) {
		h.opts.Outside.Log(strings.TrimSuffix(line, "\n"))
	}
	h.opts.Outside.Exited(clusters.Exit{Reason: "panic: " + p.Message})
}

// env is the Host as its node sees it.
type env Host

func (e *env) act() {
	e.opts.Watch.check()
	if e.acts++; e.acts > maxActs {
		panic(fmt.Sprintf("endless loop: over %d actions in one step", maxActs))
	}
}

func (e *env) Self() node.ID      { return e.opts.ID }
func (e *env) Now() time.Duration { return e.opts.Epoch + e.clock.read(e.opts.Loop.Now()) }
func (e *env) Rand() *rand.Rand   { return e.rand }
func (e *env) Disk() node.Disk    { return &e.disk }
func (e *env) Keys() node.Keys    { return e.opts.Keys }
func (e *env) Halt(cause error)   { panic(halt{cause}) }

func (e *env) Send(to node.ID, m wire.Message) {
	e.act()
	e.opts.Outside.Send(to, m)
}

func (e *env) Reply(to node.Client, m wire.Message) {
	e.act()
	e.opts.Outside.Reply(to, m)
}

func (e *env) Log(line string) {
	e.act()
	e.opts.Outside.Log(line)
}

func (e *env) Report(event history.Event) {
	e.act()
	e.event = event
	e.event.Node = e.opts.ID.Name()
	e.opts.Outside.Event(&e.event)
}

func (e *env) SetTimer(t node.Timer, after time.Duration) {
	if e.timers[t] == nil {
		e.timers[t] = e.newTimer(t)
	}
	e.due[t] = false
	now := e.opts.Loop.Now()
	// The floor keeps a timer that sets itself again from stopping virtual time.
	e.timers[t].Set(now + max(e.clock.trueLength(after, now), 10*time.Microsecond))
}

func (e *env) newTimer(t node.Timer) *loop.Timer {
	timeout := input{call: func() {
		// A timeout that waited out a pause is void if the timer was set since.
		if e.due[t] {
			e.due[t] = false
			e.node.Timeout(t)
		}
	}}
	return e.opts.Loop.NewTimer(func() {
		e.due[t] = true
		(*Host)(e).step(timeout)
	})
}

func (e *env) StopTimer(t node.Timer) {
	if e.timers[t] != nil {
		e.due[t] = false
		e.timers[t].Set(loop.Never)
	}
}
