package linearizable

import (
	"hash/crc32"
	"slices"

	"github.com/anishathalye/porcupine"

	"github.com/adochaos/adochaos/internal/checker/linearizable/model"
	"github.com/adochaos/adochaos/internal/history"
)

const naiveRegisters = 3

// naiveApply is every model once more, as the object that it describes and with
// no code in common. Each starts as nil.
func naiveApply(m model.Name, state history.Value, f history.Func, in history.Value) (next, out history.Value, ok bool) {
	items, _ := state.AsList()
	items = slices.Clone(items)
	text, _ := state.AsString()
	sum, _ := state.AsInt()
	switch m {
	case model.Bank, model.SizedKV, model.Lock, model.Transactions:
		next, out = naiveObject(m, state, f, in)
		return next, out, m != model.Transactions || f == history.Read || !next.Equal(state)
	}
	switch f {
	case history.Write, "put":
		return in, in, true
	case history.CAS:
		pair, _ := in.AsList()
		return pair[1], in, state.Equal(pair[0])
	case "get":
		return state, history.String(text), true
	case "append":
		tail, _ := in.AsString()
		return history.String(text + tail), in, true
	case "acquire":
		return history.Int(1), in, state.IsNil()
	case "release":
		return history.Value{}, in, !state.IsNil()
	case "enqueue":
		return history.List(append(items, in)...), in, true
	case "dequeue":
		if len(items) == 0 {
			return state, history.Value{}, true
		}
		return history.List(items[1:]...), items[0], true
	case "add":
		if n, _ := in.AsInt(); m == model.Counter {
			return history.Int(sum + n), in, true
		}
		items = append(items, in)
		slices.SortFunc(items, history.Value.Compare)
		return history.List(slices.CompactFunc(items, history.Value.Equal)...), in, true
	case "propose":
		if state.IsNil() {
			state = in
		}
	case "txn":
		items = append(items, make([]history.Value, naiveRegisters-len(items))...)
		accesses, _ := in.AsList()
		var done []history.Value
		for _, access := range accesses {
			parts, _ := access.AsList()
			key, _ := parts[1].AsInt()
			if f, _ := parts[0].AsString(); f == "write" {
				items[key] = parts[2]
			}
			done = append(done, history.List(parts[0], parts[1], items[key]))
		}
		return history.List(items...), history.List(done...), true
	}
	return state, state, true
}

// naiveCheck gives a history of one key to Porcupine with the naive model.
func naiveCheck(m model.Name, lines []history.Op) bool {
	var ops []porcupine.Operation
	for i := range lines {
		if lines[i].Type != history.Invoke {
			continue
		}
		op := porcupine.Operation{Input: &lines[i], Output: (*history.Op)(nil), Call: int64(i), Return: int64(len(lines))}
		j := i + 1 + slices.IndexFunc(lines[i+1:], func(o history.Op) bool { return o.Process == lines[i].Process })
		if lines[j].Type == history.OK {
			op.Output, op.Return = &lines[j], int64(j)
		}
		if lines[j].Type != history.Fail {
			ops = append(ops, op)
		}
	}
	// A missing set, counter or string is an empty one.
	same := func(a, b history.Value) bool {
		empty := map[model.Name]history.Value{model.Set: history.List(), model.Counter: history.Int(0), model.Bank: history.Int(0), model.SizedKV: history.Int(0), model.KV: history.String("")}[m]
		return a.Equal(b) || a.IsNil() && b.Equal(empty) || b.IsNil() && a.Equal(empty)
	}
	return porcupine.CheckOperations(porcupine.Model{
		Init:  func() any { return history.Value{} },
		Equal: func(a, b any) bool { return a.(history.Value).Equal(b.(history.Value)) },
		Hash:  func(state any) uint64 { return uint64(crc32.ChecksumIEEE(state.(history.Value).AppendEDN(nil))) },
		Step: func(state, input, output any) (bool, any) {
			call, done := input.(*history.Op), output.(*history.Op)
			next, out, ok := naiveApply(m, state.(history.Value), call.F, call.Value)
			if !ok {
				return done == nil, state
			}
			return done == nil || same(out, done.Value), next
		},
	}, ops)
}
