package linearizable

import (
	"fmt"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable/model"
	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
	"github.com/adochaos/adochaos/internal/history"
)

// subject is one key's object, its operations and what is known of them so far.
// Linearizability is local: a history has it exactly if each subject does.
type subject struct {
	*calls
	// key is nil in a history without keys.
	key    *history.Value
	law    string
	object model.Object
	// ops may have taken effect and failed did not. Both are in call order.
	ops, failed []search.Op

	verdict   checker.Verdict
	violation *model.Violation
	// solver is a search that has been paused. Beside it runs one of the relaxed
	// problem, which can only refute.
	solver, relaxed *search.Solver
}

func (s *subject) problem() search.Problem {
	return search.Problem{Machine: s.object, Start: s.object.Start(), Ops: s.ops}
}

func (s *subject) simplify(p search.Problem) search.Problem {
	if simplifier, ok := s.object.(model.Simplifier); ok {
		return simplifier.Simplify(p)
	}
	return p
}

// split parses the operations and deals them out to their keys.
func split(c *calls, m *model.Model, o Options) (subjects []*subject, warnings []string, err error) {
	keys := keyring{independent: o.Independent}
	err = c.each(func(one *call) error {
		role, ok := m.Role(one.invocation.F)
		if !ok {
			return badLine(one.invocation, lacks(m, one.invocation.F))
		}
		k, err := keys.open(one)
		if err != nil {
			return err
		}
		if k.key == len(subjects) {
			if m.Keyed && keys.names[k.key] == nil {
				return badLine(one.invocation, fmt.Errorf("an operation of a %s needs a key: a key field, or a [key value] pair and --independent", m.Name))
			}
			subjects = append(subjects, &subject{calls: c, key: keys.names[k.key], law: m.Law, object: m.New(o.Init)})
		}
		if role == model.Takes && warnings == nil && !k.out.IsNil() && !k.out.Equal(*k.in) {
			warnings = []string{fmt.Sprintf("%s completes with %v a %s that was invoked with %v; here and elsewhere the invocation counts",
				place(one.completion), *k.out, one.invocation.F, *k.in)}
		}
		return subjects[k.key].add(one, role, k)
	})
	return subjects, warnings, err
}

func (s *subject) add(c *call, role model.Role, k keyed) error {
	ok := c.ended(history.OK)
	action, traits, err := s.object.Parse(model.Call{F: c.invocation.F, In: *k.in, Out: *k.out, OK: ok})
	op := search.Op{Action: action, Traits: traits, Call: c.at, Ret: c.ret}
	if len(s.ops) == cap(s.ops) {
		s.ops = slices.Grow(s.ops, max(len(s.ops), 4))
	}
	switch {
	case err != nil && ok && s.resultAtFault(c, role, k):
		return badLine(c.completion, err)
	case err != nil:
		return badLine(c.invocation, err)
	case ok:
		s.ops = append(s.ops, op)
	case op.Is(search.Observer):
		// It changed nothing and told nothing.
	case c.ended(history.Fail):
		s.failed = append(s.failed, op)
	default:
		op.Ret = search.Never
		s.ops = append(s.ops, op)
	}
	return nil
}

// resultAtFault reports whether an operation that was refused passes without
// its result.
func (s *subject) resultAtFault(c *call, role model.Role, k keyed) bool {
	_, _, err := s.object.Parse(model.Call{F: c.invocation.F, In: *k.in})
	return role&model.Returns != 0 && err == nil
}

func lacks(m *model.Model, f history.Func) error {
	names := make([]string, len(m.Funcs))
	for i, own := range m.Funcs {
		names[i] = string(own.Name)
	}
	return fmt.Errorf("the model %s has no operation %q, only %s", m.Name, f, strings.Join(names, ", "))
}
