package tracetest

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

// Damage returns events with one line dropped, moved, repeated or altered. That
// may or may not make the trace wrong.
func Damage(events []history.Event, seed uint64) []history.Event {
	rng := rand.New(rand.NewPCG(seed, 2))
	events = slices.Clone(events)
	i, j := rng.IntN(len(events)), rng.IntN(len(events))
	e, other := &events[i], events[j]
	switch rng.IntN(8) {
	case 0:
		return slices.Delete(events, i, i+1)
	case 1:
		*e, events[j] = other, *e
	case 2:
		e.Node = other.Node
	case 3:
		repeat := *e
		repeat.Node = other.Node
		return slices.Insert(events, j, repeat)
	case 4:
		e.Round = other.Round
	case 5:
		e.Parent = other.Round
	case 6:
		e.Value, e.For = other.Value, other.Node
	default:
		e.Voters = append([]history.Node{other.Node}, e.Voters[min(1, len(e.Voters)):]...)
	}
	return events
}

// RunDamaged tests, on damaged runs of the Model, what every inside check owes
// its caller. The verdict is the same in all interleavings. And if a whole trace
// is valid, no part of it that has arrived is Broken, or invalid when cut short.
func RunDamaged(t *testing.T, fresh func() checker.Stream) {
	t.Helper()
	seen := map[checker.Verdict]int{}
	for seed := range uint64(2500) {
		events := Damage(Model{Seed: seed}.Trace(100), seed)
		whole := fresh()
		Feed(whole, events)
		want := whole.Result(true)
		seen[want.Verdict]++
		for order := range uint64(3) {
			mixed, s := Shuffle(events, 3*seed+order), fresh()
			cut := int(seed*(order+7)) % len(mixed)
			Feed(s, mixed[:cut])
			if got := s.Result(false); want.Verdict == checker.Valid && (got.Verdict == checker.Invalid || s.Broken()) {
				t.Fatalf("seed %d, order %d: the first %d lines of a valid trace give %+v", seed, order, cut, got)
			}
			Feed(s, mixed[cut:])
			if got := s.Result(true); got.Verdict != want.Verdict {
				t.Fatalf("seed %d, order %d: got %+v, but as written %+v", seed, order, got, want)
			}
		}
	}
	if seen[checker.Valid] < 200 || seen[checker.Invalid] < 200 {
		t.Errorf("want a mix of verdicts, got %v", seen)
	}
}

// cutOff returns events without the last few lines before some of the restarts,
// and before the end.
func cutOff(events []history.Event, seed uint64) []history.Event {
	rng := rand.New(rand.NewPCG(seed, 3))
	odds := 1 << rng.IntN(5)
	draw := func() int {
		if rng.IntN(odds) > 0 {
			return 0
		}
		return 1 + rng.IntN(6)
	}
	var kept []history.Event
	lose := map[history.Node]int{}
	for _, e := range slices.Backward(events) {
		n, seen := lose[e.Node]
		if !seen {
			n = draw()
		}
		if n == 0 {
			kept = append(kept, e)
		}
		if lose[e.Node] = max(n-1, 0); e.Op == history.Restore {
			lose[e.Node] = draw()
		}
	}
	slices.Reverse(kept)
	return kept
}

// RunKilled tests a check on sound runs of the Model in which servers are killed.
// They are valid, and not invalid if a killed server's last lines are lost.
func RunKilled(t *testing.T, fresh func() checker.Stream) {
	t.Helper()
	seen := map[checker.Verdict]int{}
	for seed := range uint64(1500) {
		events := Model{Seed: seed, Kills: true}.Trace(300)
		whole, cut := fresh(), fresh()
		Feed(whole, Shuffle(events, seed))
		if got := whole.Result(true); got.Verdict != checker.Valid {
			t.Fatalf("seed %d: got %+v", seed, got)
		}
		left := cutOff(events, seed)
		Feed(cut, Shuffle(left, seed))
		broken, got := cut.Broken(), cut.Result(false)
		if broken || got.Verdict == checker.Invalid {
			t.Fatalf("seed %d, with lines lost: broken = %v, got %+v", seed, broken, got)
		}
		if len(left) < len(events) {
			seen[got.Verdict]++
		}
	}
	if seen[checker.Valid] < 10 || seen[checker.Unknown] < 10 {
		t.Errorf("want lost lines that matter and some that do not, got %v", seen)
	}
}
