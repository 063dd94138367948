package wire

import (
	"fmt"
	"reflect"
	"slices"
)

// MaxSize is the longest encoded message that a transport accepts.
const MaxSize = 16 << 20

// Table tells the messages of one protocol apart by a leading byte.
type Table struct{ types []reflect.Type }

// NewTable returns the table of the types that the examples point to.
func NewTable(examples ...Message) Table {
	var t Table
	for _, m := range examples {
		t.types = append(t.types, reflect.TypeOf(m))
	}
	return t
}

// With returns a table that also has the types of the examples.
func (t Table) With(examples ...Message) Table {
	return Table{slices.Concat(t.types, NewTable(examples...).types)}
}

// Raw is sent as it stands, in the place of a message's type and encoding. It is how
// a Byzantine node sends garbage.
type Raw struct{ Data []byte }

// Code implements Message.
func (r *Raw) Code(c *Coder) { Fixed(c, r.Data) }

// Append appends m, with its type, to buf. A type that is not in the table is a
// mistake in the protocol, and panics.
func (t Table) Append(buf []byte, m Message) []byte {
	if raw, ok := m.(*Raw); ok {
		return Append(buf, raw)
	}
	tag := slices.Index(t.types, reflect.TypeOf(m))
	if tag < 0 {
		panic(fmt.Sprintf("%T is missing from the protocol's message table", m))
	}
	return Append(append(buf, byte(tag)), m)
}

// Decode returns the message in data, which it does not keep.
func (t Table) Decode(data []byte) (Message, error) {
	if len(data) == 0 || len(data) > MaxSize || int(data[0]) >= len(t.types) {
		return nil, errMalformed
	}
	m, _ := reflect.TypeAssert[Message](reflect.New(t.types[data[0]].Elem()))
	if err := Decode(data[1:], m); err != nil {
		return nil, err
	}
	return m, nil
}
