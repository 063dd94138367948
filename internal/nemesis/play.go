package nemesis

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// run is the one task that changes the cluster: it plays the schedule, and then heals.
func (n *Nemesis) run(t *loop.Task) {
	interrupted := func() bool { return n.phase != striking }
	n.play(t, n.opts.Untraced, func() bool { return n.traced || interrupted() })
	n.play(t, n.opts.Schedule, interrupted)
	n.tend(t, loop.Never, interrupted)
	if n.phase == healing {
		n.heal(t)
	}
	n.tend(t, loop.Never, func() bool { return n.phase == stopped })
}

func (n *Nemesis) play(t *loop.Task, schedule Schedule, interrupted func() bool) {
	for _, strike := range schedule {
		n.wire.subject = 0
		n.tend(t, t.Now()+strike.Wait.Std(), interrupted)
		if on := strike.On; on != nil {
			n.wire.arm(n.audible(on))
			n.tend(t, deadline(t.Now(), on.Within.Std()), func() bool { return n.wire.on == nil || interrupted() })
			n.wire.on = nil
			n.tend(t, t.Now()+on.Delay.Std(), interrupted)
		}
		if interrupted() {
			break
		}
		n.strike(t, strike)
	}
}

// audible replaces a step of an election that a program of somebody else's has never
// reported by what follows it: a proposal.
func (n *Nemesis) audible(on *Trigger) *Trigger {
	optional := []history.EventOp{history.Elect, history.Promise, history.Vote, history.Timeout}
	if n.opts.Admin == nil || !slices.Contains(optional, on.Op) || n.wire.highest[slot(on.Op)] > 0 {
		return on
	}
	instead := *on
	instead.Op, instead.Fresh = history.Add, on.Fresh || on.Op != history.Vote
	return &instead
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
		if q := n.view.leastQuorum(rand.New(rand.NewPCG(n.opts.Seed, 0x4ea1)), n.opts.Enough, n.opts.Byzantine|n.unaware()); q != 0 {
			n.sacrificed, text = n.made&^q&^n.opts.Byzantine, "ended every fault and left only the quorum "+q.String()+" running"
		}
	}
	up := n.made &^ n.sacrificed &^ n.roster.down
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
	// Making containers takes seconds, for which the other faults are already in force.
	if n.world.born != n.made {
		n.world.born = n.made
		return n.change(t, func(*ongoing) bool { return false }, nil)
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
