package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
	"github.com/adochaos/adochaos/internal/history"
)

// multiRegister is registers that transactions read and write together. Its
// state numbers a row with each key's value, and an Action's A numbers a row of
// accesses, three numbers to each.
type multiRegister struct {
	keys, values values
	init         int32
	txns, states texts[row]
}

type access struct {
	write      bool
	key, value int32
}

func newMultiRegister(init history.Value) Object {
	m := &multiRegister{}
	m.init = m.values.id(init)
	return m
}

func (m *multiRegister) Start() search.State {
	return m.states.state(rowOf(filled(m.keys.len(), m.init)...))
}

func (m *multiRegister) Parse(c Call) (search.Action, search.Traits, error) {
	asked, err := m.parseAccesses(c.In)
	if err != nil {
		return search.Action{}, 0, err
	}
	reads := slices.ContainsFunc(asked, func(a access) bool { return !a.write })
	if c.OK && reads {
		done, err := m.parseAccesses(c.Out)
		if err != nil {
			return search.Action{}, 0, err
		}
		same := func(a, b access) bool { return a == b || !a.write && !b.write && a.key == b.key }
		if !slices.EqualFunc(asked, done, same) {
			return search.Action{}, 0, fmt.Errorf("the txn was invoked as %v but completes as %v", c.In, c.Out)
		}
		asked = done
	}
	var txn []int32
	traits := observer | total
	for _, a := range asked {
		if a.write {
			txn, traits = append(txn, 1, a.key, a.value), traits&^observer
		} else if c.OK {
			txn, traits = append(txn, 0, a.key, a.value), traits&^total
		}
	}
	return search.Action{A: m.txns.id(rowOf(txn...))}, traits, nil
}

func (m *multiRegister) parseAccesses(v history.Value) ([]access, error) {
	items, ok := v.AsList()
	accesses := make([]access, len(items))
	for i := 0; ok && i < len(items); i++ {
		parts, _ := items[i].AsList()
		if ok = len(parts) == 3; ok {
			f, _ := parts[0].AsString()
			accesses[i] = access{write: f == "write" || f == "w", key: m.keys.id(parts[1]), value: m.values.id(parts[2])}
			ok = accesses[i].write || f == "read" || f == "r"
		}
	}
	if !ok {
		return nil, fmt.Errorf("txn takes a list of [read key value] and [write key value], not %v", v)
	}
	return accesses, nil
}

func (m *multiRegister) accesses(a search.Action) func(yield func(access) bool) {
	return func(yield func(access) bool) {
		txn := m.txns.list[a.A]
		for i := 0; i < txn.len(); i += 3 {
			if !yield(access{txn.at(i) == 1, txn.at(i + 1), txn.at(i + 2)}) {
				return
			}
		}
	}
}

func (m *multiRegister) Step(s search.State, a search.Action) (search.State, bool) {
	if s == search.Any {
		s = m.states.state(rowOf(filled(m.keys.len(), none)...))
	}
	state, changed := m.states.list[s], false
	for x := range m.accesses(a) {
		switch k, now := int(x.key), state.at(int(x.key)); {
		case now == x.value:
		case x.write || now == none:
			state, changed = state.slice(0, k)+rowOf(x.value)+state.slice(k+1, state.len()), true
		default:
			return s, false
		}
	}
	if changed {
		s = m.states.state(state)
	}
	return s, true
}

func (m *multiRegister) Describe(a search.Action, sure bool) string {
	var parts []string
	for x := range m.accesses(a) {
		verb := "read"
		if x.write {
			verb = tense(sure, "wrote", "write")
		}
		parts = append(parts, fmt.Sprintf("%s %s = %s", verb, m.keys.name(x.key), m.values.name(x.value)))
	}
	if len(parts) == 0 {
		return "ran an empty transaction"
	}
	return strings.Join(parts, " and ")
}

func (m *multiRegister) DescribeState(s search.State) string {
	var parts []string
	for state, k := m.states.list[s], 1; k < state.len(); k++ {
		if state.at(k) != none {
			parts = append(parts, m.keys.name(int32(k))+" = "+m.values.name(state.at(k)))
		}
	}
	return strings.Join(parts, ", ")
}

// Judge looks at each key by itself, as a register. A transaction that reads a
// key and then writes it is a compare-and-set there.
func (m *multiRegister) Judge(e Evidence) (*Violation, bool) {
	byKey := make([][]search.Op, m.keys.len())
	for _, o := range e.Ops {
		for x := range m.accesses(o.Action) {
			ops := byKey[x.key]
			if len(ops) == 0 || ops[len(ops)-1].Call != o.Call {
				first := search.Op{Action: search.Action{Kind: regRead, A: x.value, B: x.value}, Traits: observer, Call: o.Call, Ret: o.Ret}
				if x.write {
					first.Kind, first.Traits = regWrite, blind
				}
				byKey[x.key] = append(ops, first)
			} else if last := &ops[len(ops)-1]; x.write {
				if last.B = x.value; last.Kind != regWrite {
					last.Kind, last.Traits = regCAS, 0
				}
			}
		}
	}
	var found *Violation
	for key, ops := range byKey {
		if v := m.refuteKey(e, ops); v != nil {
			v.Text += fmt.Sprintf(" That is about %s, where a value counts as written if a transaction leaves it there.", m.keys.name(int32(key)))
			found = earlier(found, v)
		}
	}
	return found, false
}

// refuteKey renumbers the values, so that the work follows the key's own share.
func (m *multiRegister) refuteKey(e Evidence, ops []search.Op) *Violation {
	r := &register{}
	r.init = r.id(m.values.value(m.init))
	for i := range ops {
		ops[i].A, ops[i].B = r.id(m.values.value(ops[i].A)), r.id(m.values.value(ops[i].B))
	}
	return r.refute(Evidence{Ops: ops, Say: e.Say, Cite: e.Cite})
}

// Simplify drops the uncertain transactions none of whose writes anyone could
// have read. What they read is not known, so they only write.
func (m *multiRegister) Simplify(p search.Problem) search.Problem {
	lastNeed := map[access]int32{}
	for _, o := range p.Ops {
		for x := range m.accesses(o.Action) {
			if !x.write {
				lastNeed[x] = max(lastNeed[x], o.Ret)
			}
		}
	}
	ops := make([]search.Op, 0, len(p.Ops))
	for _, o := range p.Ops {
		if !o.Certain() {
			for x := range m.accesses(o.Action) {
				if x.write {
					o.Stale = max(o.Stale, lastNeed[access{key: x.key, value: x.value}])
				}
			}
		}
		if o.Certain() || o.Stale > o.Call {
			ops = append(ops, o)
		}
	}
	p.Ops = ops
	return p
}
