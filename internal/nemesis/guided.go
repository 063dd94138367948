package nemesis

import (
	"math/rand/v2"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/settings"
)

type duration = settings.Duration

// Consensus breaks when leaders are stopped halfway, several times in a row, each
// leaving a branch that the next does not know of. So a guided schedule is a series
// of relays. Each leg of a relay waits for a step of the protocol, strikes at the
// node that took it, and lifts the faults of the leg before, which lets the last
// victim back in with its half-done work.
//
// A deep bug needs the same unlikely move several times. So each relay first draws
// a taste, which makes a few cues and blows likely and the rest rare.

// taste holds the odds of one relay.
type taste struct {
	cues      odds[Trigger]
	blows     odds[Fault]
	changes   odds[Shape]
	garnish   odds[Fault]
	lies      odds[Shape]
	changing  int
	lying     int
	garnished int
}

// odds are options, each with a weight.
type odds[T Trigger | Fault | Shape] struct {
	options []T
	weights []int
	total   int
}

// add gives the option its weight times a factor from 0 to 64.
func (o *odds[T]) add(r *rand.Rand, weight int, option T) {
	weight *= [...]int{1, 1, 1, 1, 4, 4, 16, 64}[r.IntN(8)]
	o.options, o.weights, o.total = append(o.options, option), append(o.weights, weight), o.total+weight
}

func (o *odds[T]) draw(r *rand.Rand) T {
	i := 0
	for n := r.IntN(o.total); n >= o.weights[i]; i++ {
		n -= o.weights[i]
	}
	return o.options[i]
}

func (o *odds[T]) reset() { o.options, o.weights, o.total = o.options[:0], o.weights[:0], 0 }

// brief marks a fault that is lifted at once, such as a restart.
const brief = duration(1)

func (d *drawing) redraw(t *taste) {
	r := d.rand
	t.cues.reset()
	t.cues.add(r, 6, Trigger{Op: history.Elect})
	t.cues.add(r, 2, Trigger{Op: history.Promise, Fresh: true})
	t.cues.add(r, 2, Trigger{Op: history.Add, Fresh: true})
	t.cues.add(r, 2, Trigger{Op: history.Vote, Fresh: true})
	t.cues.add(r, 6, Trigger{Op: history.Commit, Fresh: true})
	t.cues.add(r, 1, Trigger{Op: history.Timeout})
	t.cues.add(r, 1, Trigger{Op: history.Commit})
	t.cues.add(r, 1, Trigger{Op: history.Restore})
	t.cues.add(r, 2, Trigger{})

	offer := func(o *odds[Fault], weight int, f Fault) {
		if slices.Contains(d.Nemeses, f.Nemesis) {
			o.add(r, weight, f)
		}
	}
	t.blows.reset()
	offer(&t.blows, 12, Fault{Nemesis: Partition, Shape: Split, Aim: Leader, Group: One})
	offer(&t.blows, 6, Fault{Nemesis: Partition, Shape: Split, Aim: Leader, Group: Half})
	offer(&t.blows, 2, Fault{Nemesis: Partition, Shape: Split, Aim: Leader, Group: Pair})
	offer(&t.blows, 1, Fault{Nemesis: Partition, Shape: Split, Aim: Subject, Group: One})
	offer(&t.blows, 1, Fault{Nemesis: Partition, Shape: Deaf, Aim: Leader, Group: One})
	offer(&t.blows, 1, Fault{Nemesis: Partition, Shape: Mute, Aim: Leader, Group: One})
	offer(&t.blows, 1, Fault{Nemesis: Partition, Shape: Bridge, Aim: Follower})
	offer(&t.blows, 1, Fault{Nemesis: Partition, Shape: Ring})
	// Across a slow link all that was said arrives, but only once the others have moved on.
	offer(&t.blows, 2, Fault{Nemesis: Packet, Shape: Delay, Aim: Subject, Group: oneOf(r, One, Majority, All), By: d.between(0.5, 2)})
	offer(&t.blows, 10, Fault{Nemesis: Twins, Shape: Sides})
	offer(&t.blows, 4, Fault{Nemesis: Twins, Shape: Rounds})
	for _, name := range []Name{Kill, PowerLoss, Pause} {
		offer(&t.blows, 2, Fault{Nemesis: name, Aim: Leader, Group: One})
		offer(&t.blows, 1, Fault{Nemesis: name, Aim: Subject, Group: oneOf(r, One, Minority)})
		offer(&t.blows, 1, Fault{Nemesis: name, Aim: Leader, Group: oneOf(r, Majority, All), For: brief})
	}

	t.garnish.reset()
	for _, name := range []Name{Kill, PowerLoss} {
		offer(&t.garnish, 2, Fault{Nemesis: name, Aim: Leader, Group: Others, For: brief})
		offer(&t.garnish, 1, Fault{Nemesis: name, Aim: Subject, Group: One, For: brief})
		offer(&t.garnish, 1, Fault{Nemesis: name, Group: All, For: brief})
	}
	for _, name := range d.Nemeses {
		if !slices.Contains([]Name{Partition, Kill, PowerLoss, Pause, Reconfigure, Byzantine, Twins}, name) {
			offer(&t.garnish, 3, Fault{Nemesis: name, Aim: Leader, Group: One})
			offer(&t.garnish, 3, Fault{Nemesis: name, Aim: oneOf(r, Follower, Leader), Group: oneOf(r, One, Majority, All, Others)})
		}
	}
	t.garnished = oneOf(r, 0, 25, 50, 100)

	t.lies.reset()
	if slices.Contains(d.Nemeses, Byzantine) {
		for _, shape := range kindOf(d.kinds, Byzantine).Shapes {
			t.lies.add(r, 1, shape)
		}
		t.lying = oneOf(r, 25, 50, 75, 75)
	}

	t.changes.reset()
	t.changing = 0
	if slices.Contains(d.Nemeses, Reconfigure) {
		for _, shape := range []Shape{Remove, Remove, Add, Replace, Shrink, Grow, Evict, Transfer} {
			t.changes.add(r, 1, shape)
		}
		if t.changing = oneOf(r, 0, 0, 25, 100); t.changing > 0 {
			t.cues.add(r, 1, Trigger{Op: history.Add, Config: true})
			t.cues.add(r, 1, Trigger{Op: history.Apply, Config: true})
		}
	}
}

func (d *drawing) guided() Schedule {
	var (
		s Schedule
		t taste
	)
	// A leg mostly lasts for an election, but may be much shorter.
	for least := duration(0); least.Std() < d.Length; {
		if d.rand.IntN(4) == 0 && slices.Contains(d.Nemeses, Partition) {
			s = append(s, d.exile()...)
			least += duration(d.Timeout)
		}
		d.redraw(&t)
		legs := 2 + d.rand.IntN(4)
		for leg := range legs {
			s = append(s, d.leg(&t, leg, legs-leg))
		}
		// The last leg is held until its consequences have played out.
		s = append(s, Strike{Wait: d.between(1.5, 5)})
		least += s[len(s)-1].Wait + duration(legs)*duration(d.Timeout)/2
	}
	return s
}

// exile is the plainest relay: the leader is cut off until a successor has served for
// a while, and is then let back in with all that it did meanwhile.
func (d *drawing) exile() []Strike {
	within := duration(d.Timeout) * 4
	cut := d.finish(Fault{Nemesis: Partition, Shape: Split, Aim: Leader, Group: oneOf(d.rand, One, One, Minority), Until: 1})
	return []Strike{
		{Wait: d.between(0.125, 1), On: &Trigger{Op: history.Commit, Within: within}, Faults: []Fault{cut}},
		{On: &Trigger{Op: history.Commit, Fresh: true, Within: within, Delay: d.between(1, 4)}},
	}
}

// leg draws the strike at a place in its relay, after which left strikes remain.
func (d *drawing) leg(t *taste, place, left int) Strike {
	r := d.rand
	var s Strike
	switch cue := t.cues.draw(r); {
	case place == 0:
		// A relay starts from a cluster that works.
		s.Wait = d.between(0.125, 1)
		s.On = &Trigger{Op: [...]history.EventOp{history.Commit, history.Commit, history.Add, history.Vote}[r.IntN(4)], Skip: r.IntN(3)}
	case cue.Op == "":
		s.Wait = d.between(0.25, 4)
	default:
		s.On = &cue
		switch r.IntN(8) {
		case 0:
			cue.Skip = 1 + r.IntN(3)
		case 1:
			cue.Delay = d.between(1.0/128, 0.25)
		}
	}
	if s.On != nil {
		s.On.Within = duration(d.Timeout) * 4
	}
	add := func(f Fault) {
		switch {
		case f.Nemesis == Reconfigure:
		case f.For == brief:
			f.For = d.between(1.0/64, 0.5)
		case r.IntN(6) == 0:
			f.Until = 1 + r.IntN(left)
		default:
			f.Until = 1
		}
		s.Faults = append(s.Faults, d.finish(f))
	}
	// Liars often do best while the network lets them be heard.
	if t.blows.total > 0 && (t.lies.total == 0 || r.IntN(3) != 0) {
		add(t.blows.draw(r))
	}
	for n := 0; t.lies.total > 0 && n < 3 && (r.IntN(100) < t.lying || len(s.Faults) == 0); n++ {
		add(Fault{Nemesis: Byzantine, Shape: t.lies.draw(r)})
	}
	if t.changes.total > 0 && (r.IntN(100) < t.changing || t.blows.total+t.garnish.total == 0) {
		add(Fault{Nemesis: Reconfigure, Shape: t.changes.draw(r), Aim: Leader})
	}
	if t.garnish.total > 0 && (r.IntN(100) < t.garnished || len(s.Faults) == 0) {
		add(t.garnish.draw(r))
	}
	return s
}
