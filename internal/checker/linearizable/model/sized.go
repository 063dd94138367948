package model

import (
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
	"github.com/adochaos/adochaos/internal/history"
)

// WrongMetadata is a size that belongs to no value that the key can have had.
const WrongMetadata checker.Rule = "wrong-metadata"

// sizedMeta is an Action beside a register's: a getmeta that returned the size A.
const sizedMeta = regCAS + 1

// sized is one key of ADO's KVPrimitive (Figure 4.8): a register of strings that can
// also be asked for the size of its value.
type sized struct{ value register }

func newSized(history.Value) Object { return &sized{} }

func (*sized) Start() search.State { return nilID }

func (s *sized) Parse(c Call) (search.Action, search.Traits, error) {
	switch c.F {
	case "lookup":
		return s.value.Parse(Call{F: history.Read, Out: c.Out})
	case "set":
		if _, ok := c.In.AsString(); !ok {
			return search.Action{}, 0, fmt.Errorf("set takes a string, not %v", c.In)
		}
		return s.value.Parse(Call{F: history.Write, In: c.In})
	}
	n, ok := c.Out.AsInt()
	if !ok && !c.Out.IsNil() || n != int64(int32(n)) {
		return search.Action{}, 0, fmt.Errorf("getmeta returns a size in bytes, not %v", c.Out)
	}
	return search.Action{Kind: sizedMeta, A: int32(n)}, observer, nil
}

func (s *sized) size(value int32) int32 {
	text, _ := s.value.value(value).AsString()
	return int32(len(text))
}

func (s *sized) Step(state search.State, a search.Action) (search.State, bool) {
	if a.Kind == sizedMeta {
		return state, state == search.Any || s.size(int32(state)) == a.A
	}
	return s.value.Step(state, a)
}

func (s *sized) Describe(a search.Action, sure bool) string {
	if a.Kind == sizedMeta {
		return fmt.Sprintf("read the size %d", a.A)
	}
	return s.value.Describe(a, sure)
}

func (s *sized) DescribeState(state search.State) string { return s.value.DescribeState(state) }

// Judge takes the values for one register and their sizes for another. Whether the two
// agree on the order is left to a search.
func (s *sized) Judge(e Evidence) (*Violation, bool) {
	values := e
	values.Ops = slices.DeleteFunc(slices.Clone(e.Ops), func(o search.Op) bool { return o.Kind == sizedMeta })
	if v, valid := s.value.Judge(values); v != nil || len(values.Ops) == len(e.Ops) {
		return v, valid
	}
	var sizes register
	sizes.init = sizes.id(history.Int(0))
	measured := Evidence{Ops: slices.Clone(e.Ops), Say: e.Say, Cite: e.Cite}
	for i := range measured.Ops {
		o := &measured.Ops[i]
		size := o.A
		if o.Kind == sizedMeta {
			o.Kind = regRead
		} else {
			size = s.size(o.B)
		}
		o.B = sizes.id(history.Int(int64(size)))
		o.A = o.B
	}
	v := sizes.refute(measured)
	if v != nil {
		v.Rule, v.Text = WrongMetadata, "the sizes, taken by themselves, are wrong: "+v.Text
	}
	return v, false
}
