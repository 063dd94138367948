package linearizable

import (
	"bytes"
	"context"
	"fmt"
	"html"
	"slices"

	"github.com/anishathalye/porcupine"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable/model"
	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
	"github.com/adochaos/adochaos/internal/history"
)

// Bounds on a view, which has to be drawn by Porcupine and read by a person.
const (
	viewOps   = 400
	viewSteps = 1 << 20
)

// Visualize returns Porcupine's HTML view of the violation that Check finds: a
// part of the bad key's history that Porcupine itself refutes. It returns nil if
// there is no violation, or no such part is small enough to draw.
func Visualize(ctx context.Context, ops []history.Op, o Options) ([]byte, error) {
	t, err := try(ctx, Slice(ops), o)
	if err != nil || t.culprit() == nil {
		return nil, err
	}
	s := t.culprit()
	for _, view := range s.views() {
		if page, err := s.draw(view); page != nil || err != nil {
			return page, err
		}
	}
	return nil, nil
}

// views returns parts of the history that may show the violation, the most
// telling first.
func (s *subject) views() []search.Problem {
	whole, witness := s.problem(), s.violation.Ops
	from, to := s.violation.End(), s.violation.End()
	for _, o := range witness {
		from = min(from, o.Call)
	}
	first := max(slices.IndexFunc(s.ops, func(o search.Op) bool { return o.Call >= from }), 0)
	var views []search.Problem
	for _, lead := range []int{8, 0, 64, len(s.ops)} {
		w := whole.Window(s.ops[max(first-lead, 0)].Call, to)
		w.Ops = s.simplify(w).Ops
		views = append(views, w)
	}
	if projector, ok := s.object.(model.Projector); ok {
		if p, ok := projector.Project(s.ops, witness); ok {
			views = append(views, p)
		}
	}
	return slices.DeleteFunc(views, func(p search.Problem) bool { return len(p.Ops) > viewOps })
}

// draw returns nil unless Porcupine soon refutes the view. Porcupine takes an operation's
// metadata and the description of a state as markup, and only its label as text.
func (s *subject) draw(view search.Problem) ([]byte, error) {
	m, ops := s.forPorcupine(view)
	rows := map[history.Process]int{}
	for i, o := range view.Ops {
		process := s.line(o.Call).Process
		if _, ok := rows[process]; !ok {
			rows[process] = len(rows)
		}
		ops[i].ClientId, ops[i].Metadata = rows[process], html.EscapeString(s.cite(o))
	}
	var g guard
	g.stop = func() bool { return g.steps > viewSteps }
	result, info := porcupine.CheckOperationsVerbose(g.around(m), ops, 0)
	if g.verdict(result == porcupine.Ok) != checker.Invalid {
		return nil, nil
	}
	m.DescribeOperation = func(input, _ any) string {
		o := input.(*search.Op)
		_, sure := s.original(*o)
		return s.object.Describe(o.Action, sure)
	}
	m.DescribeState = func(state any) string {
		if state == search.Any {
			return "whatever came before"
		}
		return html.EscapeString(s.object.DescribeState(state.(search.State)))
	}
	var page bytes.Buffer
	if err := porcupine.Visualize(m, info, &page); err != nil {
		return nil, fmt.Errorf("drawing Porcupine's view: %w", err)
	}
	return page.Bytes(), nil
}
