package host

import (
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
)

// clock turns the loop's time into what a node with a faulty clock sees.
type clock struct {
	fault clusters.Clock
	// since is when the fault began, and so from when it has drifted.
	since time.Duration
}

func (c *clock) read(now time.Duration) time.Duration {
	reading := now + c.fault.Offset + time.Duration(c.fault.Drift*float64(now-c.since))
	if c.strobed(now) {
		reading += c.fault.Strobe
	}
	return reading
}

func (c *clock) strobed(now time.Duration) bool {
	return c.fault.Period > 0 && (now-c.since)/c.fault.Period%2 == 1
}

// set changes the fault and returns how far that makes the clock jump.
func (c *clock) set(fault clusters.Clock, now time.Duration) time.Duration {
	if fault == c.fault {
		return 0
	}
	before := c.read(now)
	c.fault, c.since = fault, now
	return c.read(now) - before
}

// trueLength returns how long it takes until this clock has advanced by d.
func (c *clock) trueLength(d, now time.Duration) time.Duration {
	if c.fault.Drift != 0 {
		d = time.Duration(float64(d) / (1 + c.fault.Drift))
	}
	if c.fault.Strobe > 0 && !c.strobed(now) {
		d = max(d-c.fault.Strobe, min(d, c.fault.Period))
	}
	return d
}
