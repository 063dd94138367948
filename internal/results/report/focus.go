package report

import (
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/results"
)

// instant is a time on the run's clock, in microseconds.
type instant int64

func micros(t time.Duration) instant { return instant(max(t, 0) / time.Microsecond) }

// focus holds the times around which nothing may be dropped.
type focus []instant

// focusOn takes the violations or, without any, the end, where a run that was
// cut short went wrong.
func focusOn(violations []mark, end instant) focus {
	var f focus
	for _, m := range violations {
		f = append(f, m.Time)
	}
	if len(f) == 0 {
		return focus{end}
	}
	return f
}

// distance says how far the span between two times is from the nearest focus.
func (f focus) distance(from, to instant) instant {
	least := max(f[0]-to, from-f[0], 0)
	for _, at := range f[1:] {
		least = min(least, max(at-to, from-at, 0))
	}
	return least
}

// nearest returns, in order, the limit indexes below n with the least distance.
func nearest(n, limit int, distance func(i int) instant) []int {
	var radius instant
	ties := n
	if n > limit {
		all := make([]instant, n)
		for i := range all {
			all[i] = distance(i)
		}
		slices.Sort(all)
		radius = all[limit]
		inside, _ := slices.BinarySearch(all, radius)
		ties = limit - inside
	}
	kept := make([]int, 0, min(n, limit))
	for i := range n {
		switch d := distance(i); {
		case n <= limit || d < radius:
			kept = append(kept, i)
		case d == radius && ties > 0:
			kept = append(kept, i)
			ties--
		}
	}
	return kept
}

// keepNearest is nearest for the items themselves.
func keepNearest[T span | mark | results.LogLine](items []T, limit int, distance func(T) instant) []T {
	kept := make([]T, 0, min(len(items), limit))
	for _, i := range nearest(len(items), limit, func(i int) instant { return distance(items[i]) }) {
		kept = append(kept, items[i])
	}
	return kept
}
