package smr

import "github.com/adochaos/adochaos/internal/protocols/wire"

// The methods of a BankAccount (ADO Figure 4.7). A counter is one that is only added to.
const (
	Add      Verb = "add"      // key amount
	Deposit  Verb = "deposit"  // key amount
	Withdraw Verb = "withdraw" // key amount: the amount, or 0 if the balance is less
	Balance  Verb = "balance"  // key
)

type account struct{ balance uint64 }

func (a *account) call(method Verb, args *arguments) Result {
	var amount uint64
	if method != Balance {
		amount = args.number()
	}
	switch {
	case !args.sound():
		return Invalid
	case method == Balance:
		return numeral(a.balance)
	case method != Withdraw:
		a.balance += amount
		return Done
	case amount > a.balance:
		return numeral(0)
	}
	a.balance -= amount
	return numeral(amount)
}

func (a *account) Code(c *wire.Coder) { wire.Uint(c, &a.balance) }
