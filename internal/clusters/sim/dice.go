package sim

import (
	"math/bits"
	"math/rand/v2"
	"time"
)

// dice is a stream of random choices. Each machine and client has its own, so that
// a change to one part of a test disturbs the others as little as it can.
type dice struct{ source rand.PCG }

func newDice(seed, stream uint64) dice { return dice{*rand.NewPCG(seed, 0x51_0000+stream)} }

func (d *dice) next() uint64 { return d.source.Uint64() }

func (d *dice) chance(p float64) bool { return p > 0 && float64(d.next()>>11) < p*(1<<53) }

// upTo returns a duration from 0 to below limit.
func (d *dice) upTo(limit time.Duration) time.Duration {
	high, _ := bits.Mul64(d.next(), uint64(limit))
	return time.Duration(high)
}

// around returns a duration near mean, and once in 256 times up to 20 times that.
func (d *dice) around(mean time.Duration) time.Duration {
	x := d.next()
	if byte(x) == 0 {
		return d.upTo(20 * mean)
	}
	high, _ := bits.Mul64(x, uint64(mean))
	return mean/2 + time.Duration(high)
}

func (c *Cluster) delay(d *dice, mean time.Duration) time.Duration {
	if c.opts.Steady {
		return mean
	}
	return d.around(mean)
}
