package workloads

import (
	"math/rand/v2"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

// Transfer moves money between two accounts, each an object of its own.
const Transfer Name = "transfer"

const transfer history.Func = "transfer"

func transferKind() Kind {
	return Kind{
		Name: Transfer, Model: "bank", Shape: PerObject, Check: checker.Conservation, Funcs: []history.Func{transfer, deposit, history.Read},
		Help:        "withdraw from one account and deposit in another, which is not atomic but conserves money (ADO §4.4)",
		Options:     []settings.Option{readsOption()},
		Objects:     func(settings.Values) []string { return []string{"account0", "account1"} },
		Application: func(v settings.Values) Application { return &transfers{reads: v.Int("reads")} },
	}
}

// transfers takes a call's Key for the account that pays, or that gets a deposit.
type transfers struct {
	reads int
	drawn int64
}

const (
	// account is the key of the one account in each object.
	account = "0"
	// The accounts open with openingFunds, and get a little more once in topUpEvery
	// calls, which makes up for what dies with clients.
	openingFunds = 20
	topUpEvery   = 100
)

func (w *transfers) Draw(r *rand.Rand) Call {
	w.drawn++
	c := Call{F: transfer, Key: r.Int64N(2), Value: 1 + r.Int64N(maxAmount)}
	switch {
	case w.drawn <= 2:
		return Call{F: deposit, Key: w.drawn - 1, Value: openingFunds}
	case r.IntN(100) < w.reads:
		return Call{F: history.Read}
	case r.IntN(topUpEvery) == 0:
		c.F = deposit
	}
	return c
}

func (w *transfers) run(s *session, c Call) {
	from, amount := c.Key&1, word(c.Value)
	switch c.F {
	case deposit:
		s.begin(c.F, onKey(from, history.Int(c.Value)), false)
		s.do(int(from), smr.Deposit, account, amount)
		s.succeed(s.op.Value)
	case transfer:
		moved := func(n int64) history.Value {
			return history.List(history.Int(from), history.Int(1-from), history.Int(n))
		}
		s.begin(c.F, moved(c.Value), false)
		result := s.call(int(from), smr.Withdraw, account, amount)
		paid := s.number(result)
		if s.expect(paid == 0 || paid == c.Value, result); paid == c.Value {
			s.do(int(1-from), smr.Deposit, account, amount)
		}
		s.succeed(moved(paid))
	default:
		s.begin(history.Read, history.Value{}, true)
		first := s.number(s.call(0, smr.Balance, account))
		s.succeed(history.List(history.Int(first), history.Int(s.number(s.call(1, smr.Balance, account)))))
	}
}

// Closing counts the money at rest, and moves some through both accounts.
func (w *transfers) Closing() []Call {
	return []Call{{F: history.Read}, {F: deposit, Value: 1}, {F: transfer, Value: 1}, {F: history.Read}}
}
