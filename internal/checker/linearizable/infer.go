package linearizable

import (
	"errors"
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/checker/linearizable/model"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/spelling"
)

// Infer fills in the Model, and Independent, where the operations leave no doubt
// about them. A Model that is missing and in doubt gives a *history.InputError
// that names the choices.
func Infer(lines Lines, o Options) (Options, error) {
	c, err := pair(lines)
	if err != nil {
		return o, err
	}
	if o.Model == "" {
		return c.infer(o)
	}
	m, err := o.model()
	if err == nil {
		o.Independent = o.Independent || c.looksIndependent(m)
	}
	return o, err
}

func (c *calls) infer(o Options) (Options, error) {
	fits := model.All()
	var funcs []history.Func
	err := c.each(func(one *call) error {
		f := one.invocation.F
		if slices.Contains(funcs, f) {
			return nil
		}
		funcs = append(funcs, f)
		if fits = slices.DeleteFunc(fits, func(m model.Model) bool { _, has := m.Role(f); return !has }); len(fits) == 0 {
			return badLine(one.invocation, fmt.Errorf("no model has the operations %q; `adochaos list models` shows what each has", funcs))
		}
		return nil
	})
	if err != nil {
		return o, err
	}
	if len(funcs) == 0 {
		return o, &history.InputError{Err: errors.New("there are no operations to infer a model from")}
	}
	o.Independent = o.Independent || c.looksIndependent(&fits[0])
	switch {
	case slices.Contains(funcs, history.Write):
		// Without a cas the two registers are one.
		fits = fits[:1]
	case slices.Contains(funcs, "add"):
		if name := c.setOrCounter(o.Independent); name != "" {
			fits = slices.DeleteFunc(fits, func(m model.Model) bool { return m.Name != name })
		}
	}
	if len(fits) > 1 {
		return o, &history.InputError{Err: fmt.Errorf("the operations fit several models: give --model with one of %s", spelling.Join(model.Names(fits), ", "))}
	}
	o.Model = fits[0].Name
	return o, nil
}

// looksIndependent reports whether every value is a pair that keeps its first
// half, and some operation that takes no argument was invoked as [key nil].
// Consensus needs no such operation, since it has only proposals as a rule.
func (c *calls) looksIndependent(m *model.Model) bool {
	keys, telling := keyring{independent: true}, m.Name == model.Consensus
	err := c.each(func(one *call) error {
		k, err := keys.open(one)
		role, has := m.Role(one.invocation.F)
		telling = telling || has && role&model.Takes == 0 && k.in.IsNil()
		return err
	})
	return err == nil && telling
}

// setOrCounter tells the two apart by what reads return. It returns "" if they
// return nothing, or both kinds of thing.
func (c *calls) setOrCounter(independent bool) model.Name {
	keys := keyring{independent: independent}
	var lists, numbers bool
	// A malformed key is reported later, when the history is split.
	_ = c.each(func(one *call) error {
		if k, err := keys.open(one); err == nil && one.invocation.F == history.Read {
			_, list := k.out.AsList()
			_, number := k.out.AsInt()
			lists, numbers = lists || list, numbers || number
		}
		return nil
	})
	switch {
	case lists == numbers:
		return ""
	case lists:
		return model.Set
	}
	return model.Counter
}
