package nemesis

import (
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Options describe the nemesis of one run.
type Options struct {
	Loop    *loop.Loop
	Cluster clusters.Cluster
	// Members are the nodes at the start.
	Members node.Set
	// Byzantine nodes take orders. If they are Tolerated, they go on lying after healing.
	Byzantine node.Set
	Tolerated bool
	Timeout   time.Duration
	Schedule  Schedule
	Ending    Ending
	Seed      uint64
	// Enough says whether a set of nodes must be able to serve alone. If it is nil,
	// the configuration in the trace decides.
	Enough func(node.Set) bool
	// ChangesOnApply says that a node goes by a new membership only once it has applied
	// it, and not as soon as it is in its log.
	ChangesOnApply bool
	// Operator returns a new client, for requests to change the membership.
	Operator func() *client.Seeker
	// Admin takes the place of Operator for a program that is not ours.
	Admin Admin
	// Untraced is played in place of the Schedule until the first trace event.
	Untraced Schedule
	// Ambush is needed for ClientCrash.
	Ambush Ambush
	// Record takes each incident, and does not keep the pointer.
	Record func(*history.Incident)
	// Trouble takes what could not be done.
	Trouble func(error)
}

type phase uint8

const (
	striking phase = iota
	healing
	healed
	stopped
)

// Nemesis carries out a schedule. One task makes all changes to the cluster: it
// keeps a list of the faults in force, and brings the cluster in line with their sum
// whenever that changes. So faults overlap freely, and none undoes another.
type Nemesis struct {
	opts  Options
	kinds []Kind
	task  *loop.Task
	phase phase
	// healer waits for the phase to move on from healing.
	healer *loop.Task

	view    view
	reached positions
	wire    tripwire
	active  []*ongoing
	// strikes and faults count what has begun, and centre is the last fault's.
	strikes, faults int
	centre          node.ID
	// lastCut is one side of the latest partition, and lastLie the latest Byzantine fault.
	lastCut node.Set
	lastLie *Fault
	// round is the epoch for which the faults that follow rounds were last drawn.
	round uint64

	// made holds the nodes that exist, and pool adds those that may yet be made.
	made, pool node.Set
	// doomed nodes are stopped once no configuration names them.
	doomed node.Set
	// sacrificed nodes stay down after healing.
	sacrificed node.Set
	operators  []*client.Seeker
	roster     roster
	traced     bool
	world      world
	// stale is set when the cluster may be out of line.
	stale bool
}

// ongoing is a fault in force.
type ongoing struct {
	effect
	incident history.Incident
	seed     uint32
	// It ends at the time or the strike, and length is how long it is to last.
	length, endTime time.Duration
	endStrike       int
}

// New returns a Nemesis that has done nothing. It must hear of every event and exit.
func New(opts Options) *Nemesis {
	n := &Nemesis{opts: opts, kinds: Kinds(), view: view{first: opts.Members}, made: opts.Members, pool: opts.Members}
	n.world.running, n.world.born, n.roster.members = opts.Members, opts.Members, opts.Members
	for _, strike := range slices.Concat(opts.Untraced, opts.Schedule) {
		for _, f := range strike.Faults {
			if f.Nemesis == Reconfigure {
				n.pool |= node.First(min(opts.Members.Len()+spareNodes, int(node.MaxID))) | f.Nodes
			}
		}
	}
	return n
}

// Start begins the schedule. The members must have been started.
func (n *Nemesis) Start() { n.task = n.opts.Loop.Go(n.run) }

// Nodes returns the nodes that have been made so far.
func (n *Nemesis) Nodes() node.Set { return n.made }

// Event takes a trace event.
func (n *Nemesis) Event(e *history.Event) {
	if !n.traced && n.opts.Untraced != nil {
		n.wake()
	}
	n.traced = true
	if e.Tree == history.MasterTree {
		// Its leaders and epochs are not those that serve the clients.
		return
	}
	if n.opts.ChangesOnApply {
		n.reached.take(e)
	}
	if n.view.take(e) {
		if e.Op == history.Add || n.view.mastered() && !n.view.repairable(n.made&^n.sacrificed) {
			// The quorum that was left standing may be none of the new membership.
			n.sacrificed = 0
		}
		n.stale = true
		n.wake()
	}
	if n.wire.take(e) {
		n.wake()
	}
	if n.opts.Byzantine != 0 && n.wire.epoch() > n.round && slices.ContainsFunc(n.active, func(f *ongoing) bool { return f.eachRound != nil }) {
		n.stale = true
		n.wake()
	}
}

// Exited takes the news that a node has ended by itself, and records it.
func (n *Nemesis) Exited(id node.ID, e clusters.Exit) {
	if n.excuse(id) {
		return
	}
	kind, i := history.Crashed, history.Incident{Nodes: node.SetOf(id).Names(), Text: e.Reason}
	if e.Halted {
		kind = history.Halted
	}
	if n.world.exited(id, e) {
		i.Nemesis = string(Disk)
	}
	n.record(kind, &i)
	n.realign()
}

// Impose ends some faults and begins others, for a script that plays a simulated run.
func (n *Nemesis) Impose(t *loop.Task, ends func(*history.Incident) bool, faults ...Fault) {
	n.change(t, func(f *ongoing) bool { return ends(&f.incident) }, n.begin(faults...))
}

// Heal ends the schedule and all faults, and returns once that is done.
func (n *Nemesis) Heal(t *loop.Task) {
	if n.phase == striking {
		n.phase, n.healer = healing, t
		n.wake()
	}
	for n.phase == healing {
		t.Park(loop.Never)
	}
}

// Stop returns once the Nemesis will touch the cluster no more.
func (n *Nemesis) Stop(t *loop.Task) {
	if n.phase = stopped; n.task != nil {
		n.wake()
		t.Join(n.task)
	}
}

func (n *Nemesis) wake() {
	if n.task != nil {
		n.task.Wake()
	}
}
