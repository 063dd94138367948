package nemesis

import (
	"cmp"
	"math/rand/v2"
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
	// Operator returns a new client, for requests to change the membership.
	Operator func() *client.Seeker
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

	view   view
	wire   tripwire
	active []*ongoing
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
	n.world.running = opts.Members
	for _, strike := range opts.Schedule {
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
	if e.Tree == history.MasterTree {
		// Its leaders and epochs are not those that serve the clients.
		return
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

// Exited takes the news that a node has ended by itself.
func (n *Nemesis) Exited(id node.ID, e clusters.Exit) {
	n.world.exited(id, e)
	n.stale = true
	n.wake()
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

func (n *Nemesis) run(t *loop.Task) {
	interrupted := func() bool { return n.phase != striking }
	for _, strike := range n.opts.Schedule {
		n.wire.subject = 0
		n.tend(t, t.Now()+strike.Wait.Std(), interrupted)
		if on := strike.On; on != nil {
			n.wire.arm(on)
			n.tend(t, deadline(t.Now(), on.Within.Std()), func() bool { return n.wire.on == nil || interrupted() })
			n.wire.on = nil
			n.tend(t, t.Now()+on.Delay.Std(), interrupted)
		}
		if interrupted() {
			break
		}
		n.strike(t, strike)
	}
	n.tend(t, loop.Never, interrupted)
	if n.phase == healing {
		n.heal(t)
	}
	n.tend(t, loop.Never, func() bool { return n.phase == stopped })
}

func deadline(now, length time.Duration) time.Duration {
	if length == 0 {
		return loop.Never
	}
	return now + length
}

// tend ends faults as they fall due, until the given time or until done says so.
func (n *Nemesis) tend(t *loop.Task, until time.Duration, done func() bool) {
	for !done() && t.Now() < until {
		next := until
		for _, f := range n.active {
			next = min(next, f.endTime)
		}
		if now := t.Now(); next <= now || n.stale {
			n.change(t, func(f *ongoing) bool { return f.endTime <= now }, nil)
		} else {
			t.Park(next)
		}
	}
}

func (n *Nemesis) strike(t *loop.Task, strike Strike) {
	n.strikes++
	n.change(t, func(f *ongoing) bool { return f.endStrike == n.strikes }, n.begin(strike.Faults...))
}

// begin works out what faults will do.
func (n *Nemesis) begin(faults ...Fault) (begun []*ongoing) {
	for _, f := range faults {
		if f.Nemesis == Byzantine {
			n.lastLie = new(f)
		}
		kind := kindOf(n.kinds, f.Nemesis)
		if f.Shape == "" && len(kind.Shapes) > 0 {
			f.Shape = kind.Shapes[0]
		}
		s := n.stage(f, n.wire.subject)
		if e := kind.act(n, s); e.text != "" && s.victims&n.made != 0 {
			o := &ongoing{effect: e, incident: n.incident(s, s.victims, e.text), seed: f.Seed, length: f.For.Std()}
			if f.Until > 0 {
				o.endStrike = n.strikes + f.Until
			}
			begun = append(begun, o)
		}
	}
	return begun
}

func (n *Nemesis) heal(t *loop.Task) {
	n.doomed, n.world.dead = 0, 0
	text := "ended every fault and started every node"
	if n.opts.Ending == HealQuorum {
		if q := n.view.leastQuorum(rand.New(rand.NewPCG(n.opts.Seed, 0x4ea1)), n.opts.Enough, n.opts.Byzantine); q != 0 {
			n.sacrificed, text = n.made&^q&^n.opts.Byzantine, "ended every fault and left only the quorum "+q.String()+" running"
		}
	}
	up := n.made &^ n.sacrificed
	// A protocol must serve while its Byzantine nodes go on lying.
	lies := func(f *ongoing) bool { return n.opts.Tolerated && f.incident.Nemesis == string(Byzantine) }
	var begun []*ongoing
	if n.opts.Tolerated && n.lastLie != nil {
		if text += ", while " + n.opts.Byzantine.String() + " went on lying"; !slices.ContainsFunc(n.active, lies) {
			begun = n.begin(*n.lastLie)
		}
		for _, f := range slices.Concat(n.active, begun) {
			f.length, f.endTime = 0, loop.Never
		}
	}
	if n.change(t, func(f *ongoing) bool { return !lies(f) }, begun) {
		n.record(history.Healed, &history.Incident{Nodes: up.Names(), Text: text})
	}
	if n.phase == healing {
		n.phase = healed
	}
	n.healer.Wake()
}

// change ends some faults and begins others in one go, and reports whether it could.
func (n *Nemesis) change(t *loop.Task, ends func(*ongoing) bool, begun []*ongoing) bool {
	var ended []*ongoing
	n.active = slices.DeleteFunc(n.active, func(f *ongoing) bool {
		if ends(f) {
			ended = append(ended, f)
		}
		return ends(f)
	})
	n.stale = false
	err := n.align(t, begun, ended)
	for _, f := range ended {
		n.record(history.FaultStop, &f.incident)
	}
	if err != nil {
		n.opts.Trouble(err)
		return false
	}
	for _, f := range begun {
		f.endTime = deadline(t.Now(), f.length)
		n.active = append(n.active, f)
		n.record(history.FaultStart, &f.incident)
	}
	return true
}

func (n *Nemesis) incident(s *scene, nodes node.Set, text string) history.Incident {
	n.faults++
	shape := cmp.Or(string(s.Shape), string(s.Group), string(One))
	return history.Incident{Fault: n.faults, Nemesis: string(s.Nemesis), Shape: shape, Nodes: nodes.Names(), Text: text}
}

func (n *Nemesis) record(kind history.IncidentType, i *history.Incident) {
	i.Type, i.Time = kind, n.opts.Loop.Now()
	n.opts.Record(i)
}
