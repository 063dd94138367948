package workloads

import (
	"math/rand/v2"
	"strconv"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

// Consensus proposes values for keys, and learns what was decided.
const Consensus Name = "consensus"

// Propose is the one function of Consensus.
const Propose history.Func = "propose"

func consensusKind() Kind {
	return Kind{
		Name: Consensus, Model: "consensus",
		Help: "propose a value for a key and learn the decision; no value is proposed twice",
		Options: []settings.Option{
			{
				Name: "keys", Default: "2", Help: "the number of keys in use at a time",
				Check: settings.IntBetween(1, 1000), Draws: []string{"1", "1", "2", "5"},
			},
			{
				Name: "proposals", Default: "4", Help: "the mean number of proposals for a key, before a new key takes its place",
				Check: settings.IntBetween(1, 1000), Draws: []string{"2", "4", "4", "8"},
			},
		},
		New: func(v settings.Values) Workload {
			return &consensus{keys: int64(v.Int("keys")), proposals: v.Int("proposals")}
		},
	}
}

// consensus draws from a window of keys that moves up, since a key can go wrong only
// around the time of its decision.
type consensus struct {
	keys      int64
	proposals int
	// lowest is the start of the window.
	lowest int64
	// The highest key and value that have been handed out.
	key, value int64
}

func (w *consensus) Draw(r *rand.Rand) Call {
	w.value++
	c := Call{F: Propose, Key: w.lowest + r.Int64N(w.keys), Value: w.value}
	if r.IntN(w.proposals) == 0 {
		w.lowest++
	}
	return c
}

func (w *consensus) Invoke(c Call, id smr.CommandID, op *history.Op) smr.Command {
	w.key, w.value = max(w.key, c.Key), max(w.value, c.Value)
	op.Value = onKey(c.Key, history.Int(c.Value))
	return smr.NewCommand(id, smr.Propose, word(c.Key), word(c.Value))
}

func (w *consensus) Complete(c Call, result smr.Result, op *history.Op) {
	decision, err := strconv.ParseInt(string(result), 10, 64)
	if err != nil {
		unexpected(op, result)
		return
	}
	// A proposal that lost has only read the decision, and need not be on any trunk.
	op.Value, op.ReadOnly = onKey(c.Key, history.Int(decision)), decision != c.Value
}

// closingKeys is how many of the last keys are asked about again.
const closingKeys = 3

// Closing ends with a new key, which no node can answer from memory.
func (w *consensus) Closing() []Call {
	var calls []Call
	for key := max(0, w.key+1-closingKeys); key <= w.key+1; key++ {
		calls = append(calls, Call{F: Propose, Key: key, Value: w.value + 1 + int64(len(calls))})
	}
	return calls
}
