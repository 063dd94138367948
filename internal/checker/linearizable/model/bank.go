package model

import (
	"fmt"
	"strconv"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
	"github.com/adochaos/adochaos/internal/history"
)

// NegativeBalance is an account that paid out more than it had.
const NegativeBalance checker.Rule = "negative-balance"

// A bank's Action is about the number whose id is A.
const (
	bankRead uint8 = iota
	bankDeposit
	bankWithdraw
	// bankRefusal is a withdrawal that returned 0.
	bankRefusal
)

// bank is ADO's BankAccount (Figure 4.7). Like a counter, it is its own state.
type bank struct{ counter }

func newBank(init history.Value) Object {
	n, _ := init.AsInt()
	return &bank{counter{init: n, falls: true}}
}

func (b *bank) Parse(c Call) (search.Action, search.Traits, error) {
	if c.F == history.Read {
		n, ok := c.Out.AsInt()
		if !ok && !c.Out.IsNil() || n <= -maxCount || n >= maxCount {
			return search.Action{}, 0, fmt.Errorf("an account's read returns an integer smaller than 2^61, not %v", c.Out)
		}
		return search.Action{Kind: bankRead, A: b.id(history.Int(n))}, observer, nil
	}
	n, _ := c.In.AsInt()
	if n <= 0 || n >= maxCount-b.moved {
		return search.Action{}, 0, fmt.Errorf("%s takes an integer above 0, and all of them together stay below 2^61; this one is %v", c.F, c.In)
	}
	b.moved += n
	switch paid, isInt := c.Out.AsInt(); {
	case c.F == "deposit":
		return search.Action{Kind: bankDeposit, A: b.id(c.In)}, total, nil
	case !c.OK || paid == n:
		return search.Action{Kind: bankWithdraw, A: b.id(c.In)}, 0, nil
	case isInt && paid == 0:
		return search.Action{Kind: bankRefusal, A: b.id(c.In)}, observer, nil
	}
	return search.Action{}, 0, fmt.Errorf("withdraw returns its amount, or 0 if the balance is less, not %v", c.Out)
}

func (b *bank) Step(s search.State, a search.Action) (search.State, bool) {
	n := search.State(b.number(a))
	switch {
	case a.Kind == bankRead:
		return n, s == n || s == search.Any
	case s == search.Any:
		return s, true
	case a.Kind == bankDeposit:
		return s + n, true
	case a.Kind == bankRefusal:
		return s, s < n
	}
	return s - n, s >= n
}

func (b *bank) Describe(a search.Action, sure bool) string {
	return [...]string{"read", tense(sure, "deposited", "deposit"), tense(sure, "withdrew", "withdraw"), "was refused"}[a.Kind] + " " + b.name(a.A)
}

// Judge holds each result between the least and the most that the account can have had.
func (b *bank) Judge(e Evidence) (*Violation, bool) {
	// The sums by kind of the operations that were called, and of those that returned.
	type sums [bankRefusal + 1]int64
	var called, returned sums
	atCall, next := make([]sums, len(e.Ops)), 0
	for _, i := range byReturn(e.Ops) {
		o := e.Ops[i]
		for ; next < len(e.Ops) && e.Ops[next].Call < o.Ret; next++ {
			if atCall[next] = returned; !e.Ops[next].Is(observer) {
				called[e.Ops[next].Kind] += b.number(e.Ops[next].Action)
			}
		}
		least, most := b.init+atCall[i][bankDeposit]-called[bankWithdraw], b.init+called[bankDeposit]-atCall[i][bankWithdraw]
		if v := b.outside(e, o, least, most); v != nil {
			return v, false
		}
		if !o.Is(observer) {
			returned[o.Kind] += b.number(o.Action)
		}
	}
	return nil, false
}

func (b *bank) outside(e Evidence, o search.Op, least, most int64) *Violation {
	const (
		atLeast = "the deposits acknowledged before that began, less every withdrawal begun by its end, leave at least %s. " +
			"Money has vanished: a deposit was lost, or a withdrawal was made twice."
		atMost = "every deposit begun by then, less the withdrawals acknowledged before that began, leaves at most %s."
	)
	n, ops := b.number(o.Action), []search.Op{o}
	switch {
	case o.Kind == bankRead && n < 0:
		return violation(NegativeBalance, ops, "%s, but a withdrawal is refused unless the balance covers it.", e.Cite(o))
	case o.Kind == bankWithdraw && n > most:
		return violation(NegativeBalance, ops, "%s, which overdraws the account: "+atMost, e.Cite(o), strconv.FormatInt(most, 10))
	case o.Kind == bankRead && n > most:
		return violation(PhantomValue, ops, "%s, but "+atMost+" Money has come from nowhere: a withdrawal was lost, or a deposit was made twice.",
			e.Cite(o), strconv.FormatInt(most, 10))
	case o.Kind == bankRead && n < least, o.Kind == bankRefusal && n <= least:
		return violation(LostUpdate, ops, "%s, but "+atLeast, e.Cite(o), strconv.FormatInt(least, 10))
	}
	return nil
}
