package smr

import (
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// The methods of a resource manager (ADO Figures 4.11 and A.2). Each names the epoch of
// its transaction manager, and gets Fenced once a later one has called Fence.
const (
	// Fence returns the timestamp of the last decided transaction, its decision, and
	// the timestamp of the last undecided one, or 0.
	Fence Verb = "fence" // key epoch
	// Prepare returns Done for yes, and Refusal if the balance would fall below zero.
	Prepare Verb = "prepare" // key epoch timestamp id gain loss
	// Decide may abort a transaction that was never prepared here.
	Decide      Verb = "decide"       // key epoch timestamp Commit|Abort
	RemoveAfter Verb = "remove-after" // key epoch timestamp
	// Transactions returns the balance, the ids of the committed transactions less the
	// first so many, a Separator, and the ids of the undecided ones.
	Transactions Verb = "transactions" // key epoch skip
)

// The words of a resource manager.
const (
	Commit           = "commit"
	Abort            = "abort"
	Separator        = "/"
	Fenced    Result = "fenced"
)

// manager keeps a balance. Of an aborted transaction it keeps only that its timestamp is
// used up, so that a prepare which comes after its own abort is refused.
type manager struct {
	epoch, balance uint64
	committed      []uint64
	undecided      []transaction
	// decided is the highest timestamp with a decision, and didCommit is that decision.
	decided   uint64
	didCommit bool
}

type transaction struct{ timestamp, id, gain, loss uint64 }

func (m *manager) call(method Verb, args *arguments) Result {
	epoch := args.number()
	var (
		tx       transaction
		skip     uint64
		decision = Abort
	)
	switch method {
	case Prepare:
		tx = transaction{args.number(), args.number(), args.number(), args.number()}
	case Decide:
		tx.timestamp, decision = args.number(), args.word()
	case RemoveAfter:
		tx.timestamp = args.number()
	case Transactions:
		skip = args.number()
	}
	switch {
	case !args.sound() || decision != Commit && decision != Abort:
		return Invalid
	case epoch < m.epoch:
		return Fenced
	case method == Fence:
		return m.fence(epoch)
	case method == Prepare:
		return m.prepare(tx)
	case method == Decide:
		return m.decide(tx.timestamp, decision == Commit)
	case method == Transactions:
		return m.transactions(skip)
	}
	m.undecided = slices.DeleteFunc(m.undecided, func(t transaction) bool { return t.timestamp > tx.timestamp })
	return Done
}

func (m *manager) fence(epoch uint64) Result {
	m.epoch = epoch
	decision, open := Result(Abort), uint64(0)
	if m.didCommit {
		decision = Commit
	}
	for _, t := range m.undecided {
		open = max(open, t.timestamp)
	}
	return numeral(m.decided) + " " + decision + " " + numeral(open)
}

func (m *manager) prepare(tx transaction) Result {
	if tx.timestamp <= m.decided || m.balance+tx.gain < tx.loss {
		return Refusal
	}
	if m.find(tx.timestamp) < 0 {
		m.undecided = append(m.undecided, tx)
	}
	return Done
}

func (m *manager) find(timestamp uint64) int {
	return slices.IndexFunc(m.undecided, func(t transaction) bool { return t.timestamp == timestamp })
}

func (m *manager) decide(timestamp uint64, commit bool) Result {
	if i := m.find(timestamp); i >= 0 {
		if tx := m.undecided[i]; commit {
			m.balance, m.committed = m.balance+tx.gain-tx.loss, append(m.committed, tx.id)
		}
		m.undecided = slices.Delete(m.undecided, i, i+1)
	}
	if timestamp > m.decided {
		m.decided, m.didCommit = timestamp, commit
	}
	return Done
}

func (m *manager) transactions(skip uint64) Result {
	words := []string{string(numeral(m.balance))}
	for _, id := range m.committed[min(skip, uint64(len(m.committed))):] {
		words = append(words, string(numeral(id)))
	}
	words = append(words, Separator)
	for _, t := range m.undecided {
		words = append(words, string(numeral(t.id)))
	}
	return Result(strings.Join(words, " "))
}

func (m *manager) Code(c *wire.Coder) {
	wire.Uint(c, &m.epoch)
	wire.Uint(c, &m.balance)
	wire.Slice(c, &m.committed, wire.Uint)
	wire.Slice(c, &m.undecided, func(c *wire.Coder, t *transaction) {
		wire.Uint(c, &t.timestamp)
		wire.Uint(c, &t.id)
		wire.Uint(c, &t.gain)
		wire.Uint(c, &t.loss)
	})
	wire.Uint(c, &m.decided)
	wire.Bool(c, &m.didCommit)
}
