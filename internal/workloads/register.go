package workloads

import (
	"math/rand/v2"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

// Register reads, writes and compares-and-sets several keys.
const Register Name = "register"

func registerKind() Kind {
	return Kind{
		Name: Register, Model: "cas-register",
		Help: "read, write and compare-and-set over several keys; no value is written twice",
		Options: []settings.Option{
			{
				Name: "keys", Default: "5", Help: "the number of keys",
				Check: settings.IntBetween(1, 1000), Draws: []string{"1", "1", "2", "5"},
			},
			readsOption(),
		},
		New: func(v settings.Values) Workload {
			return &register{reads: v.Int("reads"), seen: make([]int64, v.Int("keys"))}
		},
	}
}

type register struct {
	reads int
	// written is the highest value handed out.
	written int64
	// seen holds each key's last known value, so that many compare-and-sets succeed.
	seen []int64
}

func (w *register) Draw(r *rand.Rand) Call {
	c := Call{F: history.Read, Key: r.Int64N(int64(len(w.seen)))}
	if r.IntN(100) < w.reads {
		return c
	}
	w.written++
	c.F, c.Value = history.Write, w.written
	if r.IntN(5) < 2 {
		c.F, c.Expect = history.CAS, w.seen[c.Key]
	}
	return c
}

func (w *register) Invoke(c Call, id smr.CommandID, op *history.Op) smr.Command {
	w.written = max(w.written, c.Value)
	key := word(c.Key)
	switch c.F {
	case history.Write:
		op.Value = onKey(c.Key, valueOf(c.Value))
		return smr.NewCommand(id, smr.Write, key, wordOf(c.Value))
	case history.CAS:
		op.Value = onKey(c.Key, history.List(valueOf(c.Expect), valueOf(c.Value)))
		return smr.NewCommand(id, smr.CAS, key, wordOf(c.Expect), wordOf(c.Value))
	default:
		op.Value, op.ReadOnly = onKey(c.Key, history.Value{}), true
		return smr.NewCommand(id, smr.Read, key)
	}
}

func (w *register) Complete(c Call, result smr.Result, op *history.Op) {
	seen := c.Value
	switch {
	case op.ReadOnly:
		value := resultValue(result)
		seen, _ = value.AsInt()
		op.Value = onKey(c.Key, value)
	case result == smr.Mismatch && c.F == history.CAS:
		op.Type, op.Error = history.Fail, string(result)
		return
	case result != smr.Done:
		unexpected(op, result)
		return
	}
	if c.Key >= 0 && c.Key < int64(len(w.seen)) {
		w.seen[c.Key] = seen
	}
}

// Closing writes last, so that it hides no lost write from the reads.
func (w *register) Closing() []Call {
	calls := make([]Call, 0, len(w.seen)+1)
	for key := range w.seen {
		calls = append(calls, Call{F: history.Read, Key: int64(key)})
	}
	return append(calls, Call{F: history.Write, Value: w.written + 1})
}
