package campaign

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
)

// decided reports whether a cell that expects a failure has had one.
func (s *State) decided(cell int) bool {
	return s.Spec.Cells[cell].ExpectInvalid && s.Found.Cells[cell].Invalid > 0
}

// failed reports whether a cell has an invalid run that it does not expect.
func (s *State) failed(cell int) bool {
	c := &s.Found.Cells[cell]
	if !c.ExpectInvalid {
		return c.Invalid > 0
	}
	return slices.ContainsFunc(s.Found.Kinds, func(k results.Kind) bool {
		return k.Cell == c.Name && k.Verdict == checker.Invalid && !c.Expects(k.Check)
	})
}

// stoppedByFailure reports whether a failure has cut the campaign short.
func (s *State) stoppedByFailure() bool {
	for cell := range s.Found.Cells {
		if s.Spec.FailFast && s.failed(cell) {
			return true
		}
	}
	return false
}

// Result returns what the campaign comes to, if it goes no further.
func (s *State) Result() *results.Campaign {
	c := s.Found
	c.Format, c.Verdict = results.Format, checker.Valid
	c.Cells, c.Reasons = slices.Clone(c.Cells), slices.Clone(c.Reasons)
	c.Kinds, c.Failures = append([]results.Kind{}, c.Kinds...), append([]results.Summary{}, c.Failures...)
	if !s.Finished {
		c.Reasons = append(c.Reasons, "it did not finish: adochaos campaign --resume goes on with it")
	}
	for i := range c.Cells {
		cell := &c.Cells[i]
		var reason string
		if cell.Verdict, reason = s.judge(i); reason != "" && s.Finished && !s.stoppedByFailure() {
			c.Reasons = append(c.Reasons, reason)
		}
		c.Verdict = c.Verdict.Worse(cell.Verdict)
	}
	if len(c.Reasons) > 0 {
		c.Verdict = c.Verdict.Worse(checker.Unknown)
	}
	place := func(k results.Kind) int {
		return slices.IndexFunc(c.Cells, func(cell results.Cell) bool { return cell.Name == k.Cell })
	}
	slices.SortStableFunc(c.Kinds, func(a, b results.Kind) int {
		return cmp.Or(cmp.Compare(place(a), place(b)), cmp.Compare(b.Verdict, a.Verdict), cmp.Compare(b.Count, a.Count), cmp.Compare(a.Rule, b.Rule))
	})
	return &c
}

// judge returns a cell's verdict and, if that is unknown for want of runs, why.
func (s *State) judge(i int) (checker.Verdict, string) {
	cell, spec := &s.Found.Cells[i], &s.Spec.Cells[i]
	switch {
	case s.failed(i):
		return checker.Invalid, ""
	case s.decided(i):
		return checker.Valid, ""
	case cell.Runs == 0 && (s.Spec.Shard.Of == 0 || !s.Spec.seeds(spec).empty()):
		return checker.Unknown, fmt.Sprintf("%s was never run: the budget is too small", phrase.Line(cell.Name))
	case spec.ExpectInvalid && cell.Unknown == 0 && s.Finished && !s.Partial && s.Spec.Shard.Of <= 1 && !s.stoppedByFailure():
		return checker.Invalid, ""
	case spec.ExpectInvalid || cell.Unknown > 0:
		// Another shard may have caught the bug, or a run that has no verdict.
		return checker.Unknown, ""
	default:
		return checker.Valid, ""
	}
}
