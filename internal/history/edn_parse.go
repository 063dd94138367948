package history

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// ednParser reads what Clojure prints, which is EDN and a little more. A tag is
// dropped and its value kept, a list is a vector, a character is a string, and a
// symbol or any other word is a keyword.
type ednParser struct{ *cursor }

// next skips white space, commas and comments, and returns the byte after them,
// or 0 at the end.
func (p ednParser) next() byte {
	for ; p.pos < len(p.data); p.pos++ {
		switch b := p.data[p.pos]; b {
		case ' ', ',', '\n', '\t', '\r', '\f':
		case ';':
			for p.pos+1 < len(p.data) && p.data[p.pos+1] != '\n' {
				p.pos++
			}
		default:
			return b
		}
	}
	return 0
}

// ahead is next, and also skips the values that #_ discards.
func (p ednParser) ahead(depth int) (byte, error) {
	for p.next() == '#' && bytes.HasPrefix(p.data[p.pos:], []byte("#_")) {
		p.pos += 2
		if _, err := p.value(depth + 1); err != nil {
			return 0, err
		}
	}
	return p.next(), nil
}

func (p ednParser) value(depth int) (Value, error) {
	if err := p.admit(depth); err != nil {
		return Value{}, err
	}
	b, err := p.ahead(depth)
	if err != nil {
		return Value{}, err
	}
	switch b {
	case '"':
		text, err := p.quoted(true)
		return String(p.intern(text)), err
	case '[', '(':
		items, err := p.items(depth, closerOf(b))
		return List(items...), err
	case '{':
		return p.entries(depth)
	case '#':
		return p.dispatch(depth)
	case '\\':
		return p.character()
	}
	word, err := p.word()
	if err != nil {
		return Value{}, err
	}
	return p.atom(word), nil
}

func closerOf(opener byte) byte { return "])}"[strings.IndexByte("[({", opener)] }

func endsWord(b byte) bool {
	switch b {
	case ',', ';', '"', '[', ']', '(', ')', '{', '}':
		return true
	}
	return b <= ' '
}

func (p ednParser) word() ([]byte, error) {
	start := p.pos
	for p.pos < len(p.data) && !endsWord(p.data[p.pos]) {
		p.pos++
	}
	switch word := p.data[start:p.pos]; {
	case p.pos == len(p.data) && (!p.final || string(word) == ":"):
		return nil, errShort
	case len(word) == 0 || string(word) == ":":
		p.pos = start
		return nil, p.unexpected("a value")
	default:
		return word, nil
	}
}

func (p ednParser) atom(word []byte) Value {
	switch string(word) {
	case "nil":
		return Value{}
	case "true", "false":
		return Value{kind: literalKind, text: p.intern(word)}
	}
	if word[0] == ':' {
		return Keyword(p.intern(word[1:]))
	}
	digits := word
	if last := word[len(word)-1]; last == 'N' || last == 'M' {
		digits = word[:len(word)-1]
	}
	if v, ok := number(digits); ok {
		return v
	}
	return Keyword(p.intern(word))
}

// items reads from the opening bracket at the cursor to its closer.
func (p ednParser) items(depth int, closer byte) ([]Value, error) {
	p.pos++
	base := len(p.stack)
	defer func() { p.stack = p.stack[:base] }()
	for {
		b, err := p.ahead(depth)
		switch {
		case err != nil:
			return nil, err
		case b == closer:
			p.pos++
			return slices.Clone(p.stack[base:]), nil
		case b == ']' || b == ')' || b == '}':
			return nil, p.unexpected("a value or " + string(closer))
		}
		item, err := p.value(depth + 1)
		if err != nil {
			return nil, err
		}
		p.stack = append(p.stack, item)
	}
}

func (p ednParser) entries(depth int) (Value, error) {
	items, err := p.items(depth, '}')
	if err != nil {
		return Value{}, err
	}
	if len(items)%2 == 1 {
		p.pos--
		return Value{}, p.unexpected("a value for the key " + items[len(items)-1].String())
	}
	entries := make([][2]Value, len(items)/2)
	for i := range entries {
		entries[i] = [2]Value(items[2*i:])
	}
	return mapOf(entries), nil
}

// dispatch reads the forms that open with #.
func (p ednParser) dispatch(depth int) (Value, error) {
	if p.pos++; p.pos == len(p.data) {
		return Value{}, errShort
	}
	switch p.data[p.pos] {
	case '{':
		items, err := p.items(depth, '}')
		slices.SortFunc(items, Value.Compare)
		return Value{kind: setKind, items: slices.CompactFunc(items, Value.Equal)}, err
	case '"':
		return p.opaque('"')
	case '<':
		return p.opaque('>')
	}
	word, err := p.word()
	switch {
	case err != nil:
		return Value{}, err
	case word[0] == '#' || word[0] == '\'':
		// ##Inf, ##NaN, or the name of a variable.
		return Keyword("#" + string(word)), nil
	}
	return p.value(depth + 1)
}

// opaque reads a regular expression, or an object as old Clojure printed it, as
// a string.
func (p ednParser) opaque(closer byte) (Value, error) {
	start, nested := p.pos, 0
	for p.pos++; p.pos < len(p.data); p.pos++ {
		switch b := p.data[p.pos]; {
		case b == '\n':
			return Value{}, p.unexpected(string(closer))
		case b == '\\' && closer == '"' && p.pos+1 < len(p.data):
			p.pos++
		case b == '<' && closer == '>':
			nested++
		case b == closer && nested > 0:
			nested--
		case b == closer:
			p.pos++
			return String(string(p.data[start:p.pos])), nil
		}
	}
	return Value{}, errShort
}

func (p ednParser) character() (Value, error) {
	if p.pos++; p.pos < len(p.data) && endsWord(p.data[p.pos]) {
		p.pos++
		return String(string(p.data[p.pos-1 : p.pos])), nil
	}
	start := p.pos
	for p.pos < len(p.data) && !endsWord(p.data[p.pos]) {
		p.pos++
	}
	name := string(p.data[start:p.pos])
	if name == "" || p.pos == len(p.data) && !p.final {
		return Value{}, errShort
	}
	if i := slices.Index([]string{"newline", "space", "tab", "return", "formfeed", "backspace"}, name); i >= 0 {
		name = "\n \t\r\f\b"[i : i+1]
	} else if code, err := strconv.ParseUint(name[1:], 16, 16); err == nil && len(name) == 5 && name[0] == 'u' {
		name = string(appendCodePoint(nil, rune(code)))
	} else if utf8.RuneCountInString(name) > 1 {
		p.pos = start - 1
		return Value{}, p.unexpected("a character")
	}
	return String(name), nil
}

// fields reads the map at the cursor and calls each with every member whose key
// is a name.
func (p ednParser) fields(each func(name []byte, v Value) error) error {
	for p.pos++; ; {
		var name []byte
		b, err := p.ahead(0)
		switch {
		case err != nil:
		case b == '}':
			p.pos++
			return nil
		case b == '{':
			// No record has a map for a key, so this is the next record.
			err = p.unexpected("a key or }")
		case b == ':':
			name, err = p.word()
		default:
			_, err = p.value(1)
		}
		if err != nil {
			return err
		}
		v, err := p.value(1)
		if err == nil && name != nil {
			err = each(name[1:], v)
		}
		if err != nil {
			return err
		}
	}
}

// ParseValue reads one value, written as JSON or as EDN.
func ParseValue(text string) (Value, error) {
	var v Value
	if v.UnmarshalJSON([]byte(text)) == nil {
		return v, nil
	}
	p := ednParser{&cursor{data: []byte(text), final: true}}
	v, err := p.value(0)
	if p.next(); err == nil && p.pos < len(p.data) {
		err = p.unexpected("the end of the value")
	}
	return v, err
}
