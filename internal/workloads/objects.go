package workloads

import (
	"math/rand/v2"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

// The workloads in which each operation is one method of one object.
const (
	Queue   Name = "queue"
	Bank    Name = "bank"
	Set     Name = "set"
	Counter Name = "counter"
)

const (
	enqueue  history.Func = "enqueue"
	dequeue  history.Func = "dequeue"
	deposit  history.Func = "deposit"
	withdraw history.Func = "withdraw"
	add      history.Func = "add"
)

// maxAmount is small, so that a balance is often too low.
const maxAmount = 9

// method ties a function of the history to the machine.
type method struct {
	f    history.Func
	verb smr.Verb
	// draw returns the argument, and is nil if there is none.
	draw func(*objects, *rand.Rand) int64
	// parse reads the result, and is nil if that is just smr.Done.
	parse func(smr.Result) (history.Value, bool)
}

func objectKinds() []Kind {
	unique := func(w *objects, _ *rand.Rand) int64 { w.highest++; return w.highest }
	amount := func(_ *objects, r *rand.Rand) int64 { return 1 + r.Int64N(maxAmount) }
	balance := method{history.Read, smr.Balance, nil, parseNumber}
	return []Kind{
		objectKind(Queue, "fifo-queue", "enqueue and dequeue; no item is enqueued twice",
			method{dequeue, smr.Dequeue, nil, parseItem}, method{enqueue, smr.Enqueue, unique, nil}),
		objectKind(Bank, "bank", "deposit, withdraw and read a balance that may not fall below zero (ADO Figure 4.7)",
			balance, method{deposit, smr.Deposit, amount, nil}, method{withdraw, smr.Withdraw, amount, parseNumber}),
		objectKind(Set, "set", "add an element and read them all; no element is added twice",
			method{history.Read, smr.Members, nil, parseItems}, method{add, smr.Include, unique, nil}),
		objectKind(Counter, "counter", "add to a counter and read it", balance, method{add, smr.Add, amount, nil}),
	}
}

// objectKind takes first the method that shows what an object holds.
func objectKind(name Name, model, help string, methods ...method) Kind {
	k := Kind{
		Name: name, Model: model, Help: help, Options: []settings.Option{keysOption("2"), lifeOption("100"), readsOption()},
		New: func(v settings.Values) Workload {
			return &objects{
				window: newWindow(v.Int("keys"), v.Int("ops-per-key")), methods: methods, reads: v.Int("reads"), queued: map[int64]int{}, sent: map[int64]int64{},
			}
		},
	}
	if name == Queue {
		k.Options[2].Help = "the percentage of operations that are dequeues"
	}
	for _, m := range methods {
		k.Funcs = append(k.Funcs, m.f)
	}
	return k
}

type objects struct {
	window
	methods []method
	reads   int
	// highest is the highest argument handed out.
	highest int64
	// queued holds, for each queue, the most items that can be left in it.
	queued map[int64]int
	// sent counts the enqueues of each item.
	sent map[int64]int64
}

func (w *objects) Draw(r *rand.Rand) Call {
	c := Call{F: w.methods[0].f, Key: w.draw(r)}
	if r.IntN(100) >= w.reads {
		m := &w.methods[1+r.IntN(len(w.methods)-1)]
		c.F, c.Value = m.f, m.draw(w, r)
	}
	return c
}

func (w *objects) method(f history.Func) *method {
	for i := range w.methods {
		if w.methods[i].f == f {
			return &w.methods[i]
		}
	}
	return &w.methods[0]
}

func (w *objects) Invoke(c Call, id smr.CommandID, op *history.Op) smr.Command {
	w.use(c.Key)
	m := w.method(c.F)
	if m.draw == nil {
		op.Value, op.ReadOnly = onKey(c.Key, history.Value{}), m.f == history.Read
		return smr.NewCommand(id, m.verb, word(c.Key))
	}
	argument := word(c.Value)
	if w.highest = max(w.highest, c.Value); c.F == enqueue {
		// The second attempt at 7 is "7#2". Without that, the order of a queue needs a search.
		w.queued[c.Key]++
		if w.sent[c.Value]++; w.sent[c.Value] > 1 {
			argument += "#" + word(w.sent[c.Value])
		}
	}
	op.Value = onKey(c.Key, resultValue(smr.Result(argument)))
	return smr.NewCommand(id, m.verb, word(c.Key), argument)
}

func (w *objects) Complete(c Call, result smr.Result, op *history.Op) {
	m := w.method(c.F)
	if m.parse == nil {
		if result != smr.Done {
			unexpected(op, result)
		}
		return
	}
	value, ok := m.parse(result)
	if paid, _ := value.AsInt(); !ok || c.F == withdraw && paid != 0 && paid != c.Value {
		unexpected(op, result)
		return
	}
	if op.Value = onKey(c.Key, value); c.F == dequeue && !value.IsNil() {
		w.queued[c.Key]--
	}
}

// Closing reads each recent object, or drains it, and then updates a new one.
func (w *objects) Closing() []Call {
	var calls []Call
	for _, key := range w.recent {
		for range 1 + max(w.queued[key], 0) {
			calls = append(calls, Call{F: w.methods[0].f, Key: key})
		}
	}
	return append(calls, Call{F: w.methods[1].f, Key: w.fresh, Value: w.highest + 1})
}

func parseItem(r smr.Result) (history.Value, bool) { return resultValue(r), true }

func parseItems(r smr.Result) (history.Value, bool) { return wordValues(r.Words()), true }
