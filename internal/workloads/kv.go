package workloads

import (
	"math"
	"math/rand/v2"
	"strings"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

// KV is the store in one object, which the two composed stores must behave as.
const KV Name = "kv"

const (
	set     history.Func = "set"
	lookup  history.Func = "lookup"
	getMeta history.Func = "getmeta"
)

// storeKind returns what the three stores have in common.
func storeKind(name Name, help string) Kind {
	return Kind{
		Name: name, Help: help, Model: "sized-kv", Funcs: []history.Func{set, lookup, getMeta},
		Options: []settings.Option{keysOption("5"), readsOption()},
	}
}

func kvKind() Kind {
	k := storeKind(KV, "set a key, look it up and read its size, all in one object (ADO Figure 4.8)")
	k.New = func(v settings.Values) Workload { return &kv{newStoreCalls(v, new(oneStore()))} }
	return k
}

// storeCalls draws the calls of all three stores. Key 203 is key 3 of store 2, and
// there is a second store only once the first has been given up.
type storeCalls struct {
	stores      *window
	keys, reads int
	// written is the highest value handed out.
	written int64
}

func oneStore() window { return newWindow(1, math.MaxInt) }

func newStoreCalls(v settings.Values, stores *window) storeCalls {
	return storeCalls{stores: stores, keys: v.Int("keys"), reads: v.Int("reads")}
}

func (w *storeCalls) Draw(r *rand.Rand) Call {
	c := Call{F: lookup, Key: maxKeys*w.stores.draw(r) + r.Int64N(int64(w.keys))}
	if r.IntN(100) >= w.reads {
		w.written++
		c.F, c.Value = set, w.written
	} else if r.IntN(3) == 0 {
		c.F = getMeta
	}
	return c
}

// take notes a call, and returns its value in the history.
func (w *storeCalls) take(c Call) history.Value {
	w.stores.use(c.Key / maxKeys)
	if w.written = max(w.written, c.Value); c.F != set {
		return onKey(c.Key, history.Value{})
	}
	return onKey(c.Key, history.String(padded(c.Value)))
}

// padded returns a value whose size differs from those of its neighbours.
func padded(n int64) string { return word(n) + strings.Repeat("x", int(uint64(n)%16)) }

// Closing reads both halves of every key, and then writes to a new store.
func (w *storeCalls) Closing() []Call {
	var calls []Call
	for _, store := range w.stores.recent {
		for key := range int64(w.keys) {
			calls = append(calls, Call{F: lookup, Key: maxKeys*store + key}, Call{F: getMeta, Key: maxKeys*store + key})
		}
	}
	return append(calls, Call{F: set, Key: maxKeys * w.stores.fresh, Value: w.written + 1})
}

type kv struct{ storeCalls }

func (w *kv) Invoke(c Call, id smr.CommandID, op *history.Op) smr.Command {
	op.Value, op.ReadOnly = w.take(c), c.F != set
	switch c.F {
	case set:
		return smr.NewCommand(id, smr.Set, word(c.Key), padded(c.Value))
	case getMeta:
		return smr.NewCommand(id, smr.GetMeta, word(c.Key))
	default:
		return smr.NewCommand(id, smr.Lookup, word(c.Key))
	}
}

func (w *kv) Complete(c Call, result smr.Result, op *history.Op) {
	switch size, isNumber := parseNumber(result); {
	case c.F == set && result != smr.Done, c.F == getMeta && !isNumber:
		unexpected(op, result)
	case c.F == getMeta:
		op.Value = onKey(c.Key, size)
	case c.F != set:
		op.Value = onKey(c.Key, textValue(string(result)))
	}
}
