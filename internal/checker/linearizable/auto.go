package linearizable

import (
	"cmp"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable/model"
	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
)

// decide is the Auto engine. It gives all keys equal turns of growing length, so
// that a hard key cannot hide an easy violation in another. Turns are counted in
// steps, so which violation is found does not depend on the scheduler.
func (t *trial) decide() {
	open := slices.Clone(t.subjects)
	turn := func(work func(*subject)) {
		inParallel(open, t.options.Parallel, work)
		open = slices.DeleteFunc(open, func(s *subject) bool { return s.verdict != checker.Unknown })
	}
	unsettled := func() bool { return len(open) > 0 && t.culprit() == nil }
	turn((*subject).judge)
	if t.options.Order != nil && unsettled() {
		ranks := map[string]int{}
		for command := range t.options.Order {
			if _, again := ranks[command]; !again {
				ranks[command] = len(ranks)
			}
		}
		turn(func(s *subject) { s.follow(ranks) })
	}
	const firstPatience, mostPatience = 1 << 12, 1 << 30
	for patience := firstPatience; unsettled() && !t.limits.reached(); patience = min(2*patience, mostPatience) {
		turn(func(s *subject) { s.search(patience, t.limits.reached) })
	}
}

// judge settles the subject if its model can without a search.
func (s *subject) judge() {
	judge, ok := s.object.(model.Judge)
	if !ok {
		return
	}
	switch v, valid := judge.Judge(s.evidence()); {
	case v != nil:
		s.verdict, s.violation = checker.Invalid, v
	case valid:
		s.verdict = checker.Valid
	}
}

// follow settles the subject if the order of the commands' ranks is a legal one.
func (s *subject) follow(ranks map[string]int) {
	var order []int32
	rank := make([]int, len(s.ops))
	for i, o := range s.ops {
		if o.Is(search.Observer) {
			continue
		}
		// A procedure knows only at its end which of its commands was the decisive one.
		line := s.line(o.Call)
		if end := s.end[o.Call]; end != search.Never && s.line(end).Command != "" {
			line = s.line(end)
		}
		if r, ok := ranks[line.Command]; ok {
			order, rank[i] = append(order, int32(i)), r
		}
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(rank[a], rank[b]) })
	if search.Follow(s.problem(), order) {
		s.verdict = checker.Valid
	}
}

func (s *subject) search(patience int, stop search.Stop) {
	fresh := s.solver == nil
	if fresh {
		s.solver = search.NewSolver(s.problem(), s.simplify)
	}
	solver := s.solver
	outcome := solver.Run(patience, stop)
	if relaxer, ok := s.object.(model.Relaxer); ok && fresh && outcome == search.Undecided {
		if p, differs := relaxer.Relax(s.problem()); differs {
			s.relaxed = search.NewSolver(p, s.simplify)
		}
	}
	if outcome == search.Undecided && s.relaxed != nil {
		switch s.relaxed.Run(patience, stop) {
		case search.Refuted:
			solver, outcome = s.relaxed, search.Refuted
		case search.Linearizable:
			s.relaxed = nil
		}
	}
	switch outcome {
	case search.Undecided:
		return
	case search.Linearizable:
		s.verdict = checker.Valid
	case search.Refuted:
		s.verdict, s.violation = checker.Invalid, s.noOrder(solver.Witness(stop))
	}
	s.solver, s.relaxed = nil, nil
}

// inParallel does the work for every item on at most so many goroutines, the
// caller's among them. A panic reaches the caller.
func inParallel[T any](items []T, workers int, work func(T)) {
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	var next atomic.Int64
	drain := func() {
		for i := next.Add(1); i <= int64(len(items)); i = next.Add(1) {
			work(items[i-1])
		}
	}
	var others sync.WaitGroup
	var failure panicBox
	for range min(workers, len(items)) - 1 {
		others.Go(func() { failure.run(drain) })
	}
	failure.run(drain)
	others.Wait()
	failure.rethrow()
}
