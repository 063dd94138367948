package nemesis

import (
	"math/rand/v2"
	"time"
)

// Strategy is a way of drawing schedules.
type Strategy string

const (
	// Guided times faults by the trace, and aims them by role.
	Guided Strategy = "guided"
	// Random is the baseline: Jepsen's faults, at random intervals.
	Random Strategy = "random"
)

// Strategies returns every strategy, the default first.
func Strategies() []Strategy { return []Strategy{Guided, Random} }

// Brief is what a strategy knows of the run that it draws for.
type Brief struct {
	Nemeses []Name
	// Timeout is the protocol's, and sets the scale of all times.
	Timeout, Length time.Duration
}

// Draw returns a schedule that lasts for the length of the run, and how to end it.
func (s Strategy) Draw(r *rand.Rand, b Brief) (Schedule, Ending) {
	if len(b.Nemeses) == 0 {
		return Schedule{}, HealAll
	}
	d := &drawing{Brief: b, rand: r, kinds: Kinds()}
	if s == Random {
		return d.random(), HealAll
	}
	ending := HealAll
	if r.IntN(3) == 0 {
		ending = HealQuorum
	}
	return d.guided(), ending
}

type drawing struct {
	Brief
	rand  *rand.Rand
	kinds []Kind
}

// between draws a length of time from low to high timeouts.
func (d *drawing) between(low, high float64) duration { return between(d.rand, d.Timeout, low, high) }

// finish draws what is still open of a fault: its shape, its dose and its seed. A fault that
// comes with a length keeps it.
func (d *drawing) finish(f Fault) Fault {
	kind := kindOf(d.kinds, f.Nemesis)
	if f.Shape == "" && len(kind.Shapes) > 0 {
		f.Shape = oneOf(d.rand, kind.Shapes...)
	}
	if kind.dose != nil && f.By == 0 {
		kind.dose(&f, d.rand, d.Timeout)
	}
	f.Seed = d.rand.Uint32()
	return f
}

// random follows Jepsen's combined nemesis, which acts every ten seconds on average.
// This one acts every five timeouts, a second and a half by default, which suits a
// run of thirty seconds better.
func (d *drawing) random() Schedule {
	const meanTimeouts = 5
	interval := func() duration {
		return duration(time.Duration(1+d.rand.Int64N(int64(2*meanTimeouts*d.Timeout))).Round(time.Millisecond) + time.Millisecond)
	}
	var s Schedule
	for at := duration(0); at.Std() < d.Length; at += s[len(s)-1].Wait {
		f := Fault{Nemesis: oneOf(d.rand, d.Nemeses...), Group: oneOf(d.rand, One, One, Minority, Majority, All), For: interval()}
		switch f.Nemesis {
		case Partition:
			f.Shape, f.Group = oneOf(d.rand, Split, Split, Split, Bridge, Ring, Deaf, Mute), oneOf(d.rand, One, One, Half)
		case Reconfigure:
			f.Aim, f.Group, f.For = Leader, "", 0
		}
		if f.Group == One && d.rand.IntN(2) == 0 {
			f.Aim = Leader
		}
		s = append(s, Strike{Wait: interval(), Faults: []Fault{d.finish(f)}})
	}
	return s
}
