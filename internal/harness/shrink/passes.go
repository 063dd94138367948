package shrink

import (
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/workloads"
)

// Each pass tries only changes that make the test smaller, so the passes come to an end.

// cutTime ends the test at the violation or, because healing itself brings many to
// light, before it.
func (s *shrinker) cutTime() {
	const grain = time.Millisecond
	to := func(limit time.Duration) bool {
		limit = limit.Truncate(grain)
		return limit > 0 && limit < s.best.TimeLimit.Std() && s.change(func(t *harness.Test) { t.TimeLimit = settings.Duration(limit) })
	}
	if at := s.seen.Checks[s.opts.Check].Time; at > 0 {
		to(at + grain)
	}
	for _, share := range []time.Duration{2, 8} {
		for limit := s.best.TimeLimit.Std(); to(limit - limit/share); {
			limit = s.best.TimeLimit.Std()
		}
	}
}

// inChunks offers drop ever smaller ranges of a list, from its end, as in delta debugging.
func (s *shrinker) inChunks(length func() int, drop func(t *harness.Test, from, to int)) {
	for size := length(); size > 0 && !s.spent(); size /= 2 {
		for to := length(); to > 0 && !s.spent(); to = min(to-size, length()) {
			s.change(func(t *harness.Test) { drop(t, max(to-size, 0), to) })
		}
	}
}

func (s *shrinker) dropStrikes() {
	s.inChunks(func() int { return len(s.best.Schedule) }, func(t *harness.Test, from, to int) {
		t.Schedule = t.Schedule.Without(from, to)
	})
}

// dropFaults leaves each strike in its place, where it still ends the faults before it.
func (s *shrinker) dropFaults() {
	for i := len(s.best.Schedule) - 1; i >= 0; i-- {
		for k := len(s.best.Schedule[i].Faults) - 1; k >= 0; k-- {
			s.change(func(t *harness.Test) { t.Schedule[i].Faults = slices.Delete(t.Schedule[i].Faults, k, k+1) })
		}
	}
}

// calmClients makes fewer operations be drawn.
func (s *shrinker) calmClients() {
	if s.best.Script != nil {
		return
	}
	if s.best.Rate.Unlimited() {
		s.change(func(t *harness.Test) { t.Rate = harness.DefaultRate })
	} else if s.best.Rate > 5 {
		s.change(func(t *harness.Test) { t.Rate /= 2 })
	}
	if s.best.Concurrency > 1 {
		s.change(func(t *harness.Test) { t.Concurrency = (t.Concurrency + 1) / 2 })
	}
	if keys, _ := strconv.Atoi(s.best.Settings["keys"]); keys > 1 {
		s.change(func(t *harness.Test) { t.Settings["keys"] = "1" })
	}
}

// simplify removes what a reader would otherwise have to rule out.
func (s *shrinker) simplify() {
	if s.best.Ending != nemesis.HealAll {
		s.change(func(t *harness.Test) { t.Ending = nemesis.HealAll })
	}
	const fewestNodes = 3
	for nodes := fewestNodes; nodes < s.best.Nodes; nodes++ {
		s.change(func(t *harness.Test) { t.Nodes = nodes })
	}
}

// writeScript turns the clients' draws into a list, from which steps can be dropped.
func (s *shrinker) writeScript() {
	if s.best.Script != nil || s.spent() {
		return
	}
	script := []workloads.Step{}
	s.run(s.best, harness.RunOptions{Stepped: func(step workloads.Step) { script = append(script, step) }})
	s.change(func(t *harness.Test) { t.Script = script })
}

func (s *shrinker) dropSteps() {
	s.inChunks(func() int { return len(s.best.Script) }, func(t *harness.Test, from, to int) {
		t.Script = slices.Delete(t.Script, from, to)
	})
}

// dropIdleClients renumbers the clients that still have something to do.
func (s *shrinker) dropIdleClients() {
	busy := map[int]bool{0: true}
	for _, step := range s.best.Script {
		busy[step.Client] = true
	}
	if s.best.Script == nil || len(busy) == s.best.Concurrency {
		return
	}
	kept := slices.Sorted(maps.Keys(busy))
	s.work, s.seeds = max(s.work, workPerEffort/10), 16
	s.change(func(t *harness.Test) {
		t.Concurrency = len(kept)
		for i := range t.Script {
			t.Script[i].Client = slices.Index(kept, t.Script[i].Client)
		}
	})
}
