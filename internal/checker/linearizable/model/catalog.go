package model

import (
	"github.com/adochaos/adochaos/internal/history"
)

// Name is a model's name on the command line.
type Name string

// The models.
const (
	Register      Name = "register"
	CASRegister   Name = "cas-register"
	MultiRegister Name = "multi-register"
	KV            Name = "kv"
	Mutex         Name = "mutex"
	FIFOQueue     Name = "fifo-queue"
	Set           Name = "set"
	Counter       Name = "counter"
	Consensus     Name = "consensus"
	Bank          Name = "bank"
	SizedKV       Name = "sized-kv"
	Lock          Name = "lock"
	Transactions  Name = "transactions"
)

// Role says which of a function's values count.
type Role uint8

const (
	// Takes says that the invocation's value is an argument.
	Takes Role = 1 << iota
	// Returns says that the completion's value is a result.
	Returns
)

// Func is a function of a model.
type Func struct {
	Name history.Func
	Role Role
}

// Model describes a kind of Object.
type Model struct {
	Name Name
	// Law is what the object promises, as a sentence.
	Law   string
	Funcs []Func
	// Keyed says that every operation must name a key.
	Keyed bool
	// Accepts reports whether an object can start with a value other than nil.
	Accepts func(init history.Value) bool
	// New returns an object that starts with init, or as usual if that is nil.
	New func(init history.Value) Object
}

// All returns every model.
func All() []Model {
	read, write := Func{history.Read, Returns}, Func{history.Write, Takes}
	anything := func(history.Value) bool { return true }
	nothing := func(history.Value) bool { return false }
	integer := func(v history.Value) bool { n, ok := v.AsInt(); return ok && -maxCount < n && n < maxCount }
	funds := func(v history.Value) bool { n, _ := v.AsInt(); return integer(v) && n >= 0 }
	return []Model{
		{Name: Register, Funcs: []Func{read, write}, Accepts: anything, New: newRegister,
			Law: "A read returns the value last written."},
		{Name: CASRegister, Funcs: []Func{read, write, {history.CAS, Takes}}, Accepts: anything, New: newRegister,
			Law: "A read returns the value last written, and a compare-and-set succeeds only on that value."},
		{Name: MultiRegister, Funcs: []Func{{"txn", Takes | Returns}}, Accepts: anything, New: newMultiRegister,
			Law: "A transaction reads and writes several registers in one step."},
		{Name: KV, Funcs: []Func{{"get", Returns}, {"put", Takes}, {"append", Takes}}, Keyed: true, Accepts: anything, New: newText,
			Law: "A get returns the key's last put followed by every append since."},
		{Name: Mutex, Funcs: []Func{{"acquire", 0}, {"release", 0}}, Accepts: nothing, New: newMutex,
			Law: "A lock can be acquired only while it is free, and released only while it is held."},
		{Name: FIFOQueue, Funcs: []Func{{"enqueue", Takes}, {"dequeue", Returns}}, Accepts: nothing, New: newQueue,
			Law: "Items leave a queue once each, in the order in which they came."},
		{Name: Set, Funcs: []Func{{"add", Takes}, read}, Accepts: nothing, New: newSet,
			Law: "A read returns every element added so far and no other."},
		{Name: Counter, Funcs: []Func{{"add", Takes}, read}, Accepts: integer, New: newCounter,
			Law: "A read returns the sum of all that was added so far."},
		{Name: Consensus, Funcs: []Func{{"propose", Takes | Returns}, read}, Accepts: nothing, New: newConsensus,
			Law: "The first proposal is decided, and every proposal and read returns that decision."},
		{Name: Bank, Funcs: []Func{{"deposit", Takes}, {"withdraw", Takes | Returns}, read}, Accepts: funds, New: newBank,
			Law: "A withdrawal is made just if the balance covers it, and a read returns the balance."},
		{Name: SizedKV, Funcs: []Func{{"set", Takes}, {"lookup", Returns}, {"getmeta", Returns}}, Accepts: nothing, New: newSized,
			Law: "A lookup returns the string last set, and a getmeta the size of that string."},
		{Name: Lock, Funcs: lockFuncs(), Accepts: nothing, New: newLock,
			Law: "A lock has one holder at a time, who keeps it until it unlocks or three ticks pass with no checkin, and tickets are served in order."},
		{Name: Transactions, Funcs: []Func{{"transact", Takes}, read}, Accepts: nothing, New: newTransactions,
			Law: "A transaction commits at every manager in one step, and only if no balance falls below zero."},
	}
}

// Names returns the names of the models.
func Names(models []Model) []Name {
	names := make([]Name, len(models))
	for i, m := range models {
		names[i] = m.Name
	}
	return names
}

// Role returns the role of f, and whether the model has it.
func (m *Model) Role(f history.Func) (Role, bool) {
	for _, own := range m.Funcs {
		if own.Name == f {
			return own.Role, true
		}
	}
	return 0, false
}
