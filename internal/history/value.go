package history

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
)

type valueKind uint8

const (
	nilKind valueKind = iota
	intKind
	stringKind
	listKind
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

// List returns a Value that holds items and shares their memory.
func List(items ...Value) Value { return Value{kind: listKind, items: items} }

// IsNil reports whether v is nil.
func (v Value) IsNil() bool { return v.kind == nilKind }

// AsInt returns the integer in v, if it is one.
func (v Value) AsInt() (int64, bool) { return v.num, v.kind == intKind }

// AsString returns the string in v, if it is one.
func (v Value) AsString() (string, bool) { return v.text, v.kind == stringKind }

// AsList returns the items of v, if it is a list.
func (v Value) AsList() ([]Value, bool) { return v.items, v.kind == listKind }

// MarshalJSON implements json.Marshaler.
func (v Value) MarshalJSON() ([]byte, error) {
	switch v.kind {
	case intKind:
		return strconv.AppendInt(nil, v.num, 10), nil
	case stringKind:
		return json.Marshal(v.text)
	case listKind:
		return json.Marshal(append([]Value{}, v.items...))
	default:
		return []byte("null"), nil
	}
}

// UnmarshalJSON implements json.Unmarshaler.
func (v *Value) UnmarshalJSON(data []byte) error {
	*v = Value{}
	switch {
	case bytes.Equal(data, []byte("null")):
		return nil
	case data[0] == '"':
		v.kind = stringKind
		return json.Unmarshal(data, &v.text)
	case data[0] == '[':
		v.kind = listKind
		return json.Unmarshal(data, &v.items)
	}
	n, err := strconv.ParseInt(string(data), 10, 64)
	if err != nil {
		return fmt.Errorf("value %s is not null, an integer, a string or a list", data)
	}
	*v = Int(n)
	return nil
}
