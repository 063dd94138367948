package nemesis

import (
	"math/rand/v2"
	"time"
)

// relayTimeouts is about how long a relay lasts.
const relayTimeouts = 12

// DrawEach is Draw for a workload that may have several objects, each of which gets a
// schedule of its own.
//
// A guided schedule keeps a group without a leader for much of the time, and a procedure
// that needs several such groups would hardly ever get to its last step. So each group
// rests between its relays, for a time that is short in some runs and long in others.
func (s Strategy) DrawEach(r *rand.Rand, b Brief, objects []string) (all Schedule, ending Ending) {
	if len(objects) == 0 {
		return s.Draw(r, b)
	}
	all = Schedule{}
	longestRest := time.Duration(oneOf(r, 0.25, 1, 2, 2) * float64(len(objects)*relayTimeouts) * float64(b.Timeout))
	eager := r.IntN(len(objects))
	for i, object := range objects {
		var one Schedule
		one, ending = s.Draw(r, b)
		calm := i != eager
		for _, strike := range one {
			if calm && s == Guided {
				strike.Wait += duration(time.Duration(r.Int64N(int64(min(longestRest, b.Length)))).Round(time.Millisecond))
			}
			// A relay ends with a strike that only lifts its faults.
			strike.Object, calm = object, strike.On == nil && len(strike.Faults) == 0
			all = append(all, strike)
		}
	}
	return all, ending
}

// Aimed returns the strikes at one of several objects, each of which has a nemesis of its
// own. Those that name none are at the first.
func (s Schedule) Aimed(object string, first bool) Schedule {
	aimed := Schedule{}
	for _, strike := range s {
		if strike.Object == object || first && strike.Object == "" {
			aimed = append(aimed, strike)
		}
	}
	return aimed
}
