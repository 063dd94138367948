package linearizable

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/checker/linearizable/model"
	"github.com/adochaos/adochaos/internal/history"
)

// shape describes a random history of clients that use a real, atomic object.
type shape struct {
	model        model.Name
	ops, clients int
	// keys, unless 0, makes values [key, value] pairs.
	keys int
	// values is how many there are to write, or 0 for a new one each time.
	values int
	// timeouts is the share of updates that end in info.
	timeouts float64
	// lies is how many results are replaced by an earlier or a random one.
	lies int
	// stale, unless 0, is how far through the history a read returns an old value.
	stale float64
}

type generator struct {
	shape
	*rand.Rand
	states []history.Value
	last   int64
	lines  []history.Op
	// order has the commands in the order in which they took effect.
	order []string
}

type client struct {
	op            history.Op
	key           int
	in, out       history.Value
	busy, applied bool
	refused       bool
}

func generate(seed uint64, s shape) (ops []history.Op, order []string) {
	g := &generator{shape: s, Rand: rand.New(rand.NewPCG(seed, 6)), states: make([]history.Value, max(s.keys, 1))}
	clients := make([]client, s.clients)
	for i := range clients {
		clients[i].op.Process = history.Process(i)
	}
	// strays timed out before they took effect, and still may.
	var strays []client
	for begun, ended := 0, 0; ended < s.ops; {
		if len(strays) > 0 && g.IntN(8) == 0 {
			g.apply(&strays[0])
			strays = strays[1:]
		}
		switch c := &clients[g.IntN(len(clients))]; {
		case !c.busy && begun < s.ops:
			begun++
			*c = client{op: history.Op{Process: c.op.Process, Command: fmt.Sprint("c", begun)}, key: g.IntN(len(g.states)), busy: true}
			c.op.F, c.in = g.invent(g.states[c.key])
			g.emit(c, history.Invoke, c.in)
		case !c.busy:
		case c.op.F != history.Read && g.Float64() < s.timeouts/2:
			if g.emit(c, history.Info, c.in); !c.applied && g.IntN(2) == 0 {
				strays = append(strays, *c)
			}
			c.busy, c.op.Process, ended = false, c.op.Process+history.Process(s.clients), ended+1
		case !c.applied:
			g.apply(c)
		case c.refused:
			g.emit(c, history.Fail, c.in)
			c.busy, ended = false, ended+1
		default:
			g.emit(c, history.OK, c.out)
			c.busy, ended = false, ended+1
		}
	}
	for range s.lies {
		g.lie()
	}
	if s.stale > 0 {
		g.goStale()
	}
	return g.lines, g.order
}

func (g *generator) emit(c *client, t history.OpType, v history.Value) {
	op := c.op
	op.Index, op.Time, op.Type, op.Value = len(g.lines), time.Duration(len(g.lines))*time.Millisecond, t, v
	if g.keys > 0 {
		op.Value = history.List(history.Int(int64(c.key)), v)
	} else if g.model == model.KV {
		op.Key = new(history.String("k"))
	}
	g.lines = append(g.lines, op)
}

func (g *generator) apply(c *client) {
	next, out, ok := naiveApply(g.model, g.states[c.key], c.op.F, c.in)
	if c.applied, c.refused, c.out = true, !ok, out; ok {
		g.states[c.key] = next
	}
	g.order = append(g.order, c.op.Command)
}

func (g *generator) value() history.Value {
	if g.values > 0 {
		return history.Int(int64(g.IntN(g.values)))
	}
	g.last++
	return history.Int(g.last)
}

func (g *generator) invent(state history.Value) (history.Func, history.Value) {
	var none history.Value
	either := func(update, query history.Func, in history.Value) (history.Func, history.Value) {
		if g.IntN(2) == 0 {
			return query, none
		}
		return update, in
	}
	switch g.model {
	case model.CASRegister:
		if g.IntN(3) == 0 {
			if g.values > 0 && g.IntN(2) == 0 {
				state = g.value()
			}
			return history.CAS, history.List(state, g.value())
		}
	case model.MultiRegister:
		accesses := make([]history.Value, 1+g.IntN(3))
		for i := range accesses {
			f, v := either(history.Write, history.Read, g.value())
			accesses[i] = history.List(history.String(string(f)), history.Int(int64(g.IntN(naiveRegisters))), v)
		}
		return "txn", history.List(accesses...)
	case model.KV:
		return either([]history.Func{"put", "append", "append"}[g.IntN(3)], "get", history.String([]string{"", ","}[min(g.IntN(4), 1)]+g.value().String()))
	case model.Mutex:
		return either("acquire", "release", none)
	case model.FIFOQueue:
		return either("enqueue", "dequeue", g.value())
	case model.Set:
		return either("add", history.Read, g.value())
	case model.Counter:
		n, _ := g.value().AsInt()
		return either("add", history.Read, history.Int(n%5-int64(g.values%2)))
	case model.Bank, model.SizedKV, model.Lock, model.Transactions:
		return g.inventForObject()
	case model.Consensus:
		return either("propose", history.Read, g.value())
	}
	return either(history.Write, history.Read, g.value())
}

// lie changes one completion: its outcome, or its result for another's.
func (g *generator) lie() {
	for range 100 {
		op, other := &g.lines[g.IntN(len(g.lines))], g.lines[g.IntN(len(g.lines))]
		switch {
		case op.Type == history.Invoke:
			continue
		case op.Type == history.Fail:
			op.Type = history.OK
		case op.Type == history.Info:
			op.Type = history.Fail
		case g.model == model.Lock || op.F == "withdraw":
			if !g.flip(op) {
				continue
			}
		case op.F == "getmeta":
			op.Value = history.Int(g.Int64N(4))
		case op.F == "txn":
			accesses, _ := op.Value.AsList()
			i := g.IntN(len(accesses))
			access, _ := accesses[i].AsList()
			if f, _ := access[0].AsString(); f != "read" {
				continue
			}
			accesses = slices.Clone(accesses)
			accesses[i] = history.List(access[0], access[1], history.Int(g.Int64N(max(g.last+1, int64(g.values)))))
			op.Value = history.List(accesses...)
		case !slices.Contains([]history.Func{history.Read, "get", "dequeue", "propose", "lookup"}, op.F):
			if g.IntN(8) > 0 {
				continue
			}
			op.Type = history.Fail
		case g.model == model.Set && g.IntN(2) == 0:
			items, _ := op.Value.AsList()
			op.Value = history.List(slices.DeleteFunc(slices.Clone(items), func(history.Value) bool { return g.IntN(3) == 0 })...)
		case other.Value.Equal(op.Value) || other.F != op.F && !slices.Contains([]history.Func{history.Write, "enqueue"}, other.F),
			g.model == model.Transactions && other.Type != history.OK:
			continue
		default:
			op.Value = other.Value
		}
		return
	}
}

// goStale has a read return what one well before it returned. If values repeat,
// the history may still be linearizable.
func (g *generator) goStale() {
	isRead := func(op history.Op) bool { return op.Type == history.OK && (op.F == history.Read || op.F == "get") }
	for at := int(g.stale * float64(len(g.lines))); at < len(g.lines); at++ {
		for _, old := range slices.Backward(g.lines[:max(at-20*g.clients, 0)]) {
			if !isRead(g.lines[at]) {
				break
			}
			if isRead(old) && !old.Value.Equal(g.lines[at].Value) {
				g.lines[at].Value = old.Value
				return
			}
		}
	}
}
