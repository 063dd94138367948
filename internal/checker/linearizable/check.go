// Package linearizable decides whether clients saw one object: whether each
// operation can be given a moment between its invocation and its completion so
// that, in the order of those moments, the results are the model's.
//
// An operation that failed did not happen, and one that timed out may happen at
// any later moment or never. Only the order of the lines counts, not their
// times. Keys are checked apart. The problem is NP-complete, so the Auto engine
// first asks the model, which settles most histories in about linear time, then
// tries a proposed order, and only then searches.
//
// It does not see damage that no later operation shows, nor whether an operation
// that failed had cause to: a compare-and-set may fail on any value.
package linearizable

import (
	"context"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
)

// Check judges a history. An error is a bad option or a *history.InputError.
// A limit or the end of ctx stops only a search, and makes the verdict unknown;
// short of that, Auto gives the same Result every time.
func Check(ctx context.Context, ops []history.Op, o Options) (checker.Result, error) {
	return CheckLines(ctx, Slice(ops), o)
}

// CheckLines is Check for a history in any form.
func CheckLines(ctx context.Context, lines Lines, o Options) (checker.Result, error) {
	t, err := try(ctx, lines, o)
	if err != nil {
		return checker.Result{}, err
	}
	return t.result(), nil
}

// trial is a history that has been judged.
type trial struct {
	*calls
	options  Options
	limits   *limits
	subjects []*subject
	warnings []string
}

func try(ctx context.Context, lines Lines, o Options) (*trial, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	c, err := pair(lines)
	if err == nil && o.Model == "" {
		o, err = c.infer(o)
	}
	if err != nil {
		return nil, err
	}
	m, err := o.model()
	if err != nil {
		return nil, err
	}
	t := &trial{calls: c, options: o}
	if t.subjects, t.warnings, err = split(c, m, o); err != nil {
		return nil, err
	}
	if t.limits = newLimits(ctx, o); o.Engine == Porcupine {
		t.decideByPorcupine()
	} else {
		t.decide()
	}
	return t, nil
}

// culprit returns the subject whose violation was certain first, or nil.
func (t *trial) culprit() *subject {
	var first *subject
	for _, s := range t.subjects {
		if s.verdict == checker.Invalid && (first == nil || s.violation.End() < first.violation.End()) {
			first = s
		}
	}
	return first
}

func (t *trial) result() checker.Result {
	r := checker.Result{Verdict: checker.Valid}
	var open []*history.Value
	for _, s := range t.subjects {
		if s.verdict == checker.Unknown {
			open = append(open, s.key)
		}
	}
	if s := t.culprit(); s != nil {
		r = s.explain()
	} else if len(open) > 0 {
		r = t.limits.explain(open, t.options.Engine)
	}
	keys := 0
	if len(t.subjects) > 0 && t.subjects[0].key != nil {
		keys = len(t.subjects)
	}
	r.Summary, r.Warnings = t.summary(keys), slices.Concat(t.warnings, t.idleWarning())
	return r
}

func (c *calls) summary(keys int) string {
	if keys == 0 {
		return phrase.Count(c.count, "operation")
	}
	return phrase.Count(c.count, "operation") + " on " + phrase.Count(keys, "key")
}

func (c *calls) idleWarning() []string {
	if c.succeeded > 0 {
		return nil
	}
	return []string{"no operation succeeded, so the history says nothing about the system"}
}
