package history

import (
	"slices"
	"strings"
)

// jsonParser reads JSON straight into Values, Ops and Events. It is several times as
// fast as encoding/json, and tells text that is cut off from text that is wrong.
type jsonParser struct{ *cursor }

func (p jsonParser) skipSpace() {
	for p.pos < len(p.data) {
		if b := p.data[p.pos]; b != ' ' && b != '\n' && b != '\t' && b != '\r' {
			return
		}
		p.pos++
	}
}

// next returns the next byte that is not white space, or 0 at the end.
func (p jsonParser) next() byte {
	if p.skipSpace(); p.pos < len(p.data) {
		return p.data[p.pos]
	}
	return 0
}

func (p jsonParser) take(b byte) bool {
	found := p.next() == b
	if found {
		p.pos++
	}
	return found
}

func (p jsonParser) value(depth int) (Value, error) {
	if err := p.admit(depth); err != nil {
		return Value{}, err
	}
	switch p.next() {
	case '"':
		text, err := p.quoted(false)
		return String(p.intern(text)), err
	case '[':
		return p.list(depth)
	case '{':
		var entries [][2]Value
		err := p.fields(depth, func(name []byte, v Value) error {
			entries = append(entries, [2]Value{String(string(name)), v})
			return nil
		})
		return mapOf(entries), err
	}
	return p.word()
}

func (p jsonParser) word() (Value, error) {
	end := p.pos
	for end < len(p.data) && (p.data[end]-'0' < 10 || p.data[end]|0x20-'a' < 26 || strings.IndexByte("+-.", p.data[end]) >= 0) {
		end++
	}
	if end == len(p.data) && !p.final {
		return Value{}, errShort
	}
	var v Value
	switch word := p.data[p.pos:end]; string(word) {
	case "null":
	case "true", "false":
		v = Value{kind: literalKind, text: p.intern(word)}
	default:
		var ok bool
		if v, ok = number(word); !ok {
			return Value{}, p.unexpected("a JSON value")
		}
	}
	p.pos = end
	return v, nil
}

func (p jsonParser) list(depth int) (Value, error) {
	p.pos++
	if p.take(']') {
		return List(), nil
	}
	base := len(p.stack)
	defer func() { p.stack = p.stack[:base] }()
	for {
		item, err := p.value(depth + 1)
		if err != nil {
			return Value{}, err
		}
		p.stack = append(p.stack, item)
		if p.take(']') {
			return List(slices.Clone(p.stack[base:])...), nil
		}
		if !p.take(',') {
			return Value{}, p.unexpected("a comma or ]")
		}
	}
}

// fields reads an object and calls each with every member.
func (p jsonParser) fields(depth int, each func(name []byte, v Value) error) error {
	return p.members(func(name []byte) error {
		v, err := p.value(depth + 1)
		if err != nil {
			return err
		}
		return each(name, v)
	})
}

// members reads an object, and leaves it to read to take each member's value.
func (p jsonParser) members(read func(name []byte) error) error {
	if !p.take('{') {
		return p.unexpected("an object")
	}
	if p.take('}') {
		return nil
	}
	for {
		if p.next() != '"' {
			return p.unexpected("a field name in double quotes")
		}
		name, err := p.quoted(false)
		if err != nil {
			return err
		}
		if !p.take(':') {
			return p.unexpected("a colon")
		}
		if err := read(name); err != nil {
			return err
		}
		if p.take('}') {
			return nil
		}
		if !p.take(',') {
			return p.unexpected("a comma or }")
		}
	}
}

// wholeObject checks that a line holds one object and nothing else.
func wholeObject(line []byte) error {
	p := jsonParser{&cursor{data: line}}
	if err := p.fields(0, func([]byte, Value) error { return nil }); err != nil {
		return err
	}
	return p.endOfLine()
}

func (p jsonParser) endOfLine() error {
	if p.skipSpace(); p.pos < len(p.data) {
		return p.unexpected("the end of the line")
	}
	return nil
}
