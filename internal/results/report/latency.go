package report

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
)

const (
	// exactCalls is how many operations get a point of their own.
	exactCalls = 20_000
	// latencyBuckets is how many slices of time the others are gathered in.
	latencyBuckets = 20_000
)

// latency holds the operations by outcome. One that never ended counts as info.
type latency struct {
	OK   points `json:"ok"`
	Fail points `json:"fail"`
	Info points `json:"info"`
}

// points are operations in columns. Far from the focus, a point stands for all
// that ended in one slice of time and has the latency of the slowest, so that
// throughput stays exact and no outlier is lost.
type points struct {
	End   []instant `json:"end,omitempty"`
	Took  []instant `json:"took,omitempty"`
	Count []int     `json:"count,omitempty"`
	// buckets maps a slice of time to its point.
	buckets map[instant]int
}

func newLatency(calls []phrase.Call, near focus, end instant) latency {
	var l latency
	times := func(c phrase.Call) (instant, instant) {
		if c.Done == nil {
			return micros(c.Invoke.Time), end
		}
		return micros(c.First().Time), micros(c.Done.Time)
	}
	exact := nearest(len(calls), exactCalls, func(i int) instant { return near.distance(times(calls[i])) })
	width := end/latencyBuckets + 1
	for i, c := range calls {
		p := &l.Info
		switch c.Last().Type {
		case history.OK:
			p = &l.OK
		case history.Fail:
			p = &l.Fail
		}
		from, to := times(c)
		if len(exact) > 0 && exact[0] == i {
			exact = exact[1:]
			p.add(from, to)
		} else {
			p.gather(from, to, to/width)
		}
	}
	return l
}

func (p *points) add(from, to instant) {
	p.End, p.Took, p.Count = append(p.End, to), append(p.Took, max(to-from, 0)), append(p.Count, 1)
}

func (p *points) gather(from, to, bucket instant) {
	i, seen := p.buckets[bucket]
	if !seen {
		if p.buckets == nil {
			p.buckets = map[instant]int{}
		}
		p.buckets[bucket] = len(p.End)
		p.add(from, to)
		return
	}
	p.Count[i]++
	if to-from > p.Took[i] {
		p.End[i], p.Took[i] = to, to-from
	}
}
