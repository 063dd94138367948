package history

import (
	"cmp"
	"slices"
	"strings"
)

type valueKind uint8

const (
	nilKind valueKind = iota
	intKind
	stringKind
	listKind
	// The other kinds come only from other people's files.
	keywordKind // an EDN keyword or symbol
	literalKind // true, false or a number that is no int64, as JSON text
	setKind     // items are sorted
	mapKind     // items are keys and values in turn, sorted by key
)

// Value is an operation's argument or result. The zero Value is nil.
type Value struct {
	kind  valueKind
	num   int64
	text  string
	items []Value
}

// Int returns n as a Value.
func Int(n int64) Value { return Value{kind: intKind, num: n} }

// String returns s as a Value.
func String(s string) Value { return Value{kind: stringKind, text: s} }

// Keyword returns the EDN keyword with the given name.
func Keyword(name string) Value { return Value{kind: keywordKind, text: name} }

// List returns a Value that holds items and shares their memory.
func List(items ...Value) Value { return Value{kind: listKind, items: items} }

// IsNil reports whether v is nil.
func (v Value) IsNil() bool { return v.kind == nilKind }

// AsInt returns the integer in v, if it is one.
func (v Value) AsInt() (int64, bool) { return v.num, v.kind == intKind }

// AsString returns the string in v, if it is one, or the name of a keyword.
func (v Value) AsString() (string, bool) {
	return v.text, v.kind == stringKind || v.kind == keywordKind
}

// AsList returns the items of v, if it is a list or a set.
func (v Value) AsList() ([]Value, bool) { return v.items, v.kind == listKind || v.kind == setKind }

// Compare orders all values. It returns 0 only for equal ones.
func (v Value) Compare(o Value) int {
	if c := cmp.Or(cmp.Compare(v.kind, o.kind), cmp.Compare(v.num, o.num), strings.Compare(v.text, o.text)); c != 0 {
		return c
	}
	return slices.CompareFunc(v.items, o.items, Value.Compare)
}

// Equal reports whether v and o are the same value.
func (v Value) Equal(o Value) bool { return v.equal(&o) }

func (v *Value) equal(o *Value) bool {
	if v.kind != o.kind || v.num != o.num || v.text != o.text || len(v.items) != len(o.items) {
		return false
	}
	for i := range v.items {
		if !v.items[i].equal(&o.items[i]) {
			return false
		}
	}
	return true
}

// MarshalJSON implements json.Marshaler.
func (v Value) MarshalJSON() ([]byte, error) { return v.AppendJSON(nil), nil }

// UnmarshalJSON implements json.Unmarshaler.
func (v *Value) UnmarshalJSON(data []byte) (err error) {
	p := jsonParser{&cursor{data: data, final: true}}
	if *v, err = p.value(0); err != nil {
		return err
	}
	if p.skipSpace(); p.pos < len(data) {
		return p.unexpected("the end of the value")
	}
	return nil
}

// mapOf returns the map with the given entries, whatever their order.
func mapOf(entries [][2]Value) Value {
	slices.SortStableFunc(entries, func(a, b [2]Value) int { return a[0].Compare(b[0]) })
	items := make([]Value, 0, 2*len(entries))
	for _, e := range entries {
		items = append(items, e[0], e[1])
	}
	return Value{kind: mapKind, items: items}
}
