package linearizable

import (
	"context"
	"sync/atomic"

	"github.com/anishathalye/porcupine"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable/model"
	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
)

// decideByPorcupine is the Porcupine engine. It uses a model's plain
// specification and none of its shortcuts.
func (t *trial) decideByPorcupine() {
	var refuted atomic.Bool
	stop := func() bool { return refuted.Load() || t.limits.reached() }
	inParallel(t.subjects, t.options.Parallel, func(s *subject) {
		m, ops := s.forPorcupine(s.problem())
		verdict := runPorcupine(m, ops, stop)
		if verdict == checker.Invalid {
			refuted.Store(true)
			s.findWitness(t.limits.reached)
		}
		s.verdict = verdict
	})
}

// findWitness explains Porcupine's refusal, which comes with no reason. The
// verdict stands whatever it finds.
func (s *subject) findWitness(stop search.Stop) {
	const patience = 1 << 20
	if s.judge(); s.verdict == checker.Unknown {
		s.search(patience, stop)
	}
	if s.violation == nil {
		s.violation = &model.Violation{Rule: model.NoLegalOrder, Ops: s.ops[len(s.ops)-1:],
			Text: "no order of the operations gives the results that clients saw. " + s.law}
	}
}

// forPorcupine translates a problem. An operation that is not certain never
// returns, so it can always come last, and does nothing where it is not legal.
func (s *subject) forPorcupine(p search.Problem) (porcupine.Model, []porcupine.Operation) {
	ops := make([]porcupine.Operation, len(p.Ops))
	for i := range p.Ops {
		o := &p.Ops[i]
		if ops[i] = (porcupine.Operation{Input: o, Call: int64(o.Call), Return: int64(o.Ret)}); !o.Certain() {
			ops[i].Return = int64(len(s.end))
		}
	}
	return porcupine.Model{
		Init: func() any { return p.Start },
		Step: func(state, input, _ any) (bool, any) {
			o := input.(*search.Op)
			if next, legal := p.Machine.Step(state.(search.State), o.Action); legal {
				return true, next
			}
			return !o.Certain(), state
		},
		Hash: func(state any) uint64 { return uint64(state.(search.State)) * 0x9e3779b97f4a7c15 },
	}, ops
}

// runPorcupine checks one partition. Porcupine can be stopped only by its own
// timeout, so to stop it sooner every further step is refused: the search then
// backs out at once, and its answer is ignored.
func runPorcupine(m porcupine.Model, ops []porcupine.Operation, stop search.Stop) checker.Verdict {
	if stop() {
		return checker.Unknown
	}
	g := guard{stop: stop}
	ok := porcupine.CheckOperations(g.around(m), ops)
	return g.verdict(ok)
}

// guard stops one run of Porcupine, and catches the panics of its goroutine.
type guard struct {
	stop    search.Stop
	steps   int
	stopped bool
	failure panicBox
}

func (g *guard) around(m porcupine.Model) porcupine.Model {
	step := m.StepContext
	if plain := m.Step; step == nil {
		step = func(_ context.Context, state, input, output any) (bool, any) { return plain(state, input, output) }
	}
	m.StepContext = func(ctx context.Context, state, input, output any) (legal bool, next any) {
		if g.steps++; g.stopped || g.steps%256 == 0 && g.stop() || g.failure.full() {
			g.stopped = true
			return false, state
		}
		g.failure.run(func() { legal, next = step(ctx, state, input, output) })
		return legal, next
	}
	return m
}

func (g *guard) verdict(ok bool) checker.Verdict {
	switch g.failure.rethrow(); {
	case ok:
		return checker.Valid
	case g.stopped:
		return checker.Unknown
	}
	return checker.Invalid
}
