package linearizable

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable/model"
	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
)

// mostCited is how many operations an explanation lists in words, and mostShown
// how many a Result carries.
const mostCited, mostShown = 8, 32

func (s *subject) evidence() model.Evidence {
	return model.Evidence{Ops: s.ops, Failed: s.failed, Say: s.say, Cite: s.cite}
}

// original returns the operation as it was parsed. A judge may have cut it short
// or translated it.
func (s *subject) original(o search.Op) (op search.Op, sure bool) {
	byCall := func(o search.Op, call int32) int { return cmp.Compare(o.Call, call) }
	if i, found := slices.BinarySearchFunc(s.ops, o.Call, byCall); found {
		return s.ops[i], s.ops[i].Certain()
	}
	i, _ := slices.BinarySearchFunc(s.failed, o.Call, byCall)
	return s.failed[i], false
}

func (s *subject) say(o search.Op) string {
	o, sure := s.original(o)
	return fmt.Sprintf("process %d %s", s.line(o.Call).Process, s.object.Describe(o.Action, sure))
}

func (s *subject) cite(o search.Op) string {
	first := s.line(o.Call)
	if s.end[o.Call] == search.Never {
		return fmt.Sprintf("%s (%s)", s.say(o), place(first))
	}
	last := s.line(s.end[o.Call])
	if first.Line == last.Line {
		// They are from no file, or from one that is all on a line.
		return fmt.Sprintf("%s (index %d–%d)", s.say(o), first.Index, last.Index)
	}
	return fmt.Sprintf("%s (lines %d–%d)", s.say(o), first.Line, last.Line)
}

// noOrder explains a witness that a search found, the last to return first.
func (s *subject) noOrder(witness []search.Op) *model.Violation {
	if explainer, ok := s.object.(model.Explainer); ok {
		if v := explainer.Explain(s.evidence(), witness[0].Ret); v != nil {
			return v
		}
	}
	v := &model.Violation{Rule: model.NoLegalOrder, Ops: witness}
	others := slices.Clone(witness[1:min(len(witness), mostCited)])
	slices.SortFunc(others, func(a, b search.Op) int { return cmp.Compare(a.Call, b.Call) })
	var cited []string
	for _, o := range others {
		cited = append(cited, s.cite(o))
	}
	if more := len(witness) - mostCited; more > 0 {
		cited = append(cited, phrase.Count(more, "earlier operation"))
	}
	v.Text = s.cite(witness[0]) + ", but no order of the operations allows that"
	if len(cited) > 0 {
		v.Text += " together with: " + strings.Join(cited, "; ")
	}
	v.Text += ". " + s.law
	if slices.ContainsFunc(s.ops, func(o search.Op) bool { return o.Ret == search.Never && o.Call < witness[0].Ret }) {
		v.Text += " This allows for the operations that timed out, each of which can take effect once."
	}
	return v
}

func (s *subject) explain() checker.Result {
	v := s.violation
	r := checker.Result{Verdict: checker.Invalid, Rule: v.Rule, Key: s.key, Time: s.line(v.End()).Time, Explanation: sentence(s.key, v.Text)}
	r.Ops = s.linesOf(v.Ops)
	return r
}

func sentence(key *history.Value, text string) string {
	if key != nil {
		return fmt.Sprintf("On key %v, %s", *key, text)
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

// linesOf returns the invocations and completions of ops, in order.
func (c *calls) linesOf(ops []search.Op) []history.Op {
	var positions []int32
	for _, o := range ops[:min(len(ops), mostShown)] {
		if positions = append(positions, o.Call); c.end[o.Call] != search.Never {
			positions = append(positions, c.end[o.Call])
		}
	}
	slices.Sort(positions)
	var lines []history.Op
	for _, at := range slices.Compact(positions) {
		lines = append(lines, *c.line(at))
	}
	return lines
}
