package history

import "strconv"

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
