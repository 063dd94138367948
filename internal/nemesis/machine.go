package nemesis

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
)

// The shapes of a disk fault. SlowSync adds By to each sync.
const (
	SlowSync Shape = "slow-sync"
	FailSync Shape = "fail-sync"
	Full     Shape = "full"
	FlipBit  Shape = "flip-bit"
)

// The shapes of a clock fault. Jump is by By and Drift by the share Rate, forward
// unless Back is set. Strobe flips between the true time and By later.
const (
	Jump   Shape = "jump"
	Drift  Shape = "drift"
	Strobe Shape = "strobe"
)

func killKind() Kind {
	return Kind{
		Name: Kill, Help: "kills and restarts one node, the leader, a minority, a majority or all",
		act: func(_ *Nemesis, s *scene) effect { return effect{down: s.victims, text: "killed " + s.who()} },
	}
}

func pauseKind() Kind {
	return Kind{
		Name: Pause, Help: "freezes processes and lets them go on",
		act: func(_ *Nemesis, s *scene) effect { return effect{paused: s.victims, text: "paused " + s.who()} },
	}
}

func powerKind() Kind {
	return Kind{
		Name: PowerLoss, Help: "kills nodes, and loses or tears what they had not synced",
		act: func(_ *Nemesis, s *scene) effect {
			return effect{down: s.victims, unplug: s.victims, text: "cut the power of " + s.who()}
		},
	}
}

func diskKind() Kind {
	return Kind{
		Name: Disk, Shapes: []Shape{SlowSync, FailSync, Full, FlipBit}, act: disk,
		Help: "slows or fails syncs, fills the disk, flips a bit",
		dose: func(f *Fault, r *rand.Rand, timeout time.Duration) {
			if f.Shape == SlowSync {
				f.By = between(r, timeout, 1.0/8, 4)
			}
		},
	}
}

func disk(_ *Nemesis, s *scene) effect {
	e := effect{afflicted: s.victims}
	switch d := &e.conditions.Disk; s.Shape {
	case FailSync:
		d.FailSync, e.text = true, "failed the syncs of "+s.who()
	case Full:
		d.Full, e.text = true, "filled the disk of "+s.who()
	case FlipBit:
		// A node reads its disk only when it starts.
		d.FlipBit, e.reboot = 1+s.rand.Uint64N(1<<40), s.victims
		e.text = "flipped a bit on the disk of " + s.who() + " during a restart"
	default:
		d.SlowBy, e.text = s.By.Std(), fmt.Sprintf("slowed the syncs of %s by %v", s.who(), s.By)
	}
	return e
}

func clockKind() Kind {
	return Kind{
		Name: Clock, Shapes: []Shape{Jump, Drift, Strobe}, act: clock,
		Help: "makes the nodes' own clocks jump, drift and strobe; never the host's",
		dose: func(f *Fault, r *rand.Rand, timeout time.Duration) {
			if f.Back = f.Shape != Strobe && r.IntN(2) == 0; f.Shape == Drift {
				f.Rate = oneOf(r, 0.1, 0.5, 0.9)
			} else {
				f.By = between(r, timeout, 0.5, 256)
			}
		},
	}
}

// maxSlowdown keeps a clock from standing still.
const maxSlowdown = 0.99

func clock(n *Nemesis, s *scene) effect {
	e := effect{afflicted: s.victims}
	switch c := &e.conditions.Clock; {
	case s.Shape == Drift && s.Back:
		c.Drift, e.text = -min(s.Rate, maxSlowdown), fmt.Sprintf("made the clock of %s run %.0f%% slow", s.who(), 100*s.Rate)
	case s.Shape == Drift:
		c.Drift, e.text = s.Rate, fmt.Sprintf("made the clock of %s run %.0f%% fast", s.who(), 100*s.Rate)
	case s.Shape == Strobe:
		c.Strobe, c.Period = s.By.Std(), between(s.rand, n.opts.Timeout, 1.0/8, 1).Std()
		e.text = fmt.Sprintf("strobed the clock of %s by %v every %v", s.who(), s.By, c.Period)
	case s.Back:
		c.Offset, e.text = -s.By.Std(), fmt.Sprintf("set the clock of %s back by %v", s.who(), s.By)
	default:
		c.Offset, e.text = s.By.Std(), fmt.Sprintf("set the clock of %s forward by %v", s.who(), s.By)
	}
	return e
}

// worseConditions returns conditions with the faults of both.
func worseConditions(a, b clusters.Conditions) clusters.Conditions {
	return clusters.Conditions{
		Conduct: worseConduct(a.Conduct, b.Conduct),
		Clock: clusters.Clock{
			Offset: a.Clock.Offset + b.Clock.Offset, Drift: cmp.Or(b.Clock.Drift, a.Clock.Drift),
			Strobe: cmp.Or(b.Clock.Strobe, a.Clock.Strobe), Period: cmp.Or(b.Clock.Period, a.Clock.Period),
		},
		Disk: clusters.Disk{
			SlowBy: max(a.Disk.SlowBy, b.Disk.SlowBy), FailSync: a.Disk.FailSync || b.Disk.FailSync,
			Full: a.Disk.Full || b.Disk.Full, FlipBit: cmp.Or(b.Disk.FlipBit, a.Disk.FlipBit),
		},
	}
}

// harmful reports whether a node may stop because of d.
func harmful(d clusters.Disk) bool { return d.FailSync || d.Full || d.FlipBit != 0 }
