package search

import (
	"cmp"
	"slices"
)

// The effort that goes into making a witness small.
const tries, stepsPerTry = 400, 20_000

// Solver decides a Problem in installments, so that a hard one need not keep
// others waiting.
type Solver struct {
	problem Problem
	// simplify may drop operations of a window that cannot matter.
	simplify func(Problem) Problem
	search   *search
	// from and to bound a refuted window.
	from, to int32
	// effort is the steps that the latest refutation took.
	effort int
}

// NewSolver returns a Solver for p. Simplify must return a problem with the
// same answer, and leave its argument alone.
func NewSolver(p Problem, simplify func(Problem) Problem) *Solver {
	return &Solver{problem: p, simplify: simplify, search: newSearch(simplify(p))}
}

// Run searches on, and pauses after about patience steps in one place.
//
// To refute a history, a search must fail in every way from the very start.
// Most violations do not depend on the distant past, so a search that is stuck
// first looks for a window that fails whatever came before.
func (s *Solver) Run(patience int, stop Stop) Outcome {
	outcome := s.search.run(patience, stop)
	if outcome == Linearizable {
		return outcome
	}
	if s.refuteWindow(patience, stop) {
		return Refuted
	}
	if outcome == Refuted {
		s.cutTail(stop)
	}
	return outcome
}

// cutTail keeps what came after the violation out of a witness from the very start.
func (s *Solver) cutTail(stop Stop) {
	s.from = 0
	for _, s.to = range s.ends() {
		if s.refutes(s.problem.Window(0, s.to), new(2*s.search.steps+stepsPerTry), stop) {
			return
		}
	}
	s.to, s.effort = Never-1, s.search.steps
}

// ends returns where a window that fails may end, the position where the search is
// stuck first.
func (s *Solver) ends() []int32 {
	stuck := s.search.stuckAt()
	// An observer in flight may be what stops the search, before it returns.
	ends := []int32{stuck}
	for _, o := range s.problem.Ops {
		if o.Call < stuck && o.Is(Observer) && o.Ret > ends[len(ends)-1] {
			ends = append(ends[:1], o.Ret)
		}
	}
	return ends
}

func (s *Solver) refuteWindow(budget int, stop Stop) bool {
	ends := s.ends()
	before, _ := slices.BinarySearchFunc(s.problem.Ops, ends[0], func(o Op, at int32) int { return cmp.Compare(o.Call, at) })
	for width := 2; ; width *= 2 {
		s.from = s.problem.Ops[max(before-width, 0)].Call
		for _, s.to = range ends {
			if s.refutes(s.problem.Window(s.from, s.to), &budget, stop) {
				return true
			}
		}
		if width >= before || budget <= 0 {
			return false
		}
	}
}

// refutes searches p and takes the steps out of budget.
func (s *Solver) refutes(p Problem, budget *int, stop Stop) bool {
	if *budget <= 0 || stop() {
		*budget = 0
		return false
	}
	attempt := newSearch(s.simplify(p))
	outcome := attempt.run(*budget, func() bool { return attempt.steps > *budget || stop() })
	*budget -= attempt.steps + len(p.Ops) + 1
	if outcome == Refuted {
		s.effort = attempt.steps
	}
	return outcome == Refuted
}

// Witness returns, after Run has refuted the problem, operations that cannot all
// have taken effect as reported, whatever the others did. The last to return is
// first. It makes them as few as a bounded effort can.
func (s *Solver) Witness(stop Stop) []Op {
	w := s.problem.Window(s.from, s.to)
	var kept []int
	for i := range w.Ops {
		if w.Ops[i].Certain() {
			kept = append(kept, i)
		}
	}
	slices.SortFunc(kept, func(a, b int) int { return cmp.Compare(w.Ops[b].Ret, w.Ops[a].Ret) })
	left := tries
	if s.effort > stepsPerTry {
		// With fewer operations certain, a refutation only gets harder.
		left = 0
	}
	for size := (len(kept) + 1) / 2; size > 0; size /= 2 {
		for i := 0; i < len(kept) && left > 0; left-- {
			rest := slices.Delete(slices.Clone(kept), i, min(i+size, len(kept)))
			if s.refutes(insistOn(w, rest), new(stepsPerTry), stop) {
				kept = rest
			} else {
				i += size
			}
		}
	}
	witness := make([]Op, len(kept))
	for i, k := range kept {
		witness[i] = w.Ops[k]
	}
	return witness
}

// insistOn returns p with only the listed operations certain.
func insistOn(p Problem, certain []int) Problem {
	keep := make([]bool, len(p.Ops))
	for _, i := range certain {
		keep[i] = true
	}
	weak := Problem{Machine: p.Machine, Start: p.Start}
	for i, o := range p.Ops {
		if !keep[i] {
			o.Traits |= Optional
		}
		if keep[i] || !o.Is(Observer) {
			weak.Ops = append(weak.Ops, o)
		}
	}
	return weak
}
