package campaign

import (
	"slices"
	"time"
)

// span is Count seeds from First, Step apart.
type span struct {
	First uint64 `json:"first"`
	Step  uint64 `json:"step"`
	Count uint64 `json:"count"`
}

// unbounded is more seeds than any campaign gets through.
const unbounded = 1 << 48

// seeds returns the seeds that this shard runs of a cell.
func (s *Spec) seeds(c *Cell) span {
	step := max(s.Shard.Of, 1)
	skip := (s.Shard.Index + step - s.Seed%step) % step
	all := span{First: s.Seed + skip, Step: step, Count: unbounded}
	if c.Seeds > 0 {
		all.Count = (min(c.Seeds, unbounded) + step - 1 - skip) / step
	}
	return all
}

// cut returns the first n seeds, and the rest.
func (s span) cut(n uint64) (head, rest span) {
	n = min(n, s.Count)
	return span{s.First, s.Step, n}, span{s.First + n*s.Step, s.Step, s.Count - n}
}

func (s span) empty() bool { return s.Count == 0 }

// backlog is what a cell has yet to do.
type backlog struct {
	// Seeds are those with no verdict yet, in the order to run them.
	Seeds []span `json:"seeds"`
	// Spent is the workers' time so far.
	Spent time.Duration `json:"spent"`
}

// isolate gives a seed a span of its own, and returns that, if the seed is still to be run.
func (b *backlog) isolate(seed uint64) (span, bool) {
	for i, s := range b.Seeds {
		// Seeds wrap around, and so does their distance.
		if distance := seed - s.First; distance%s.Step == 0 && distance/s.Step < s.Count {
			before, rest := s.cut(distance / s.Step)
			one, after := rest.cut(1)
			b.replace(i, before, one, after)
			return one, true
		}
	}
	return span{}, false
}

// replace puts parts in the place of the span at i.
func (b *backlog) replace(i int, parts ...span) {
	b.Seeds = slices.DeleteFunc(slices.Replace(b.Seeds, i, i+1, parts...), span.empty)
}
