package history

import (
	"strconv"
	"strings"
)

// String returns v for people to read, in Jepsen's notation and cut short if it
// is long.
func (v Value) String() string { return excerpt(v.AppendEDN(nil)) }

// plain returns a string or keyword bare, and any other value as EDN.
func (v Value) plain() string {
	if text, ok := v.AsString(); ok {
		return text
	}
	return string(v.AppendEDN(nil))
}

// AppendEDN appends v to b as EDN. Only equal values give the same text.
func (v Value) AppendEDN(b []byte) []byte {
	switch v.kind {
	case intKind:
		return strconv.AppendInt(b, v.num, 10)
	case stringKind:
		return appendQuoted(b, v.text)
	case keywordKind:
		return append(append(b, ':'), v.text...)
	case literalKind:
		return append(b, v.text...)
	case listKind:
		return append(appendEDNItems(append(b, '['), v.items), ']')
	case setKind:
		return append(appendEDNItems(append(b, "#{"...), v.items), '}')
	case mapKind:
		return append(appendEDNItems(append(b, '{'), v.items), '}')
	}
	return append(b, "nil"...)
}

func appendEDNItems(b []byte, items []Value) []byte {
	for i := range items {
		if i > 0 {
			b = append(b, ' ')
		}
		b = items[i].AppendEDN(b)
	}
	return b
}

// AppendEDN appends op to b as the map that Jepsen would write, without a line
// ending.
func (op *Op) AppendEDN(b []byte) []byte {
	b = strconv.AppendInt(append(b, "{:index "...), int64(op.Index), 10)
	b = strconv.AppendInt(append(b, ", :time "...), int64(op.Time), 10)
	b = append(appendName(append(b, ", :type "...), string(op.Type)), ", :process "...)
	if op.Process == Nemesis {
		b = append(b, ":nemesis"...)
	} else {
		b = strconv.AppendInt(b, int64(op.Process), 10)
	}
	b = appendName(append(b, ", :f "...), string(op.F))
	b = op.Value.AppendEDN(append(b, ", :value "...))
	if op.Key != nil {
		b = op.Key.AppendEDN(append(b, ", :key "...))
	}
	b = appendOptional(b, ", :node ", string(op.Node))
	return append(appendOptional(b, ", :error ", op.Error), '}')
}

// appendName writes a keyword, or a string if the name would not make one.
func appendName(b []byte, name string) []byte {
	const letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	if strings.IndexAny(name, letters) != 0 || strings.Trim(name, letters+"0123456789-_?!.") != "" {
		return appendQuoted(b, name)
	}
	return append(append(b, ':'), name...)
}
