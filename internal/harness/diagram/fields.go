package diagram

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// The bounds on the text of a message.
const (
	maxFieldsText = 240
	maxStringText = 40
	maxItems      = 3
	maxDepth      = 4
)

// describer is a message whose Go fields say too little, such as one that holds a library's encoding.
type describer interface{ Describe() (kind, fields string) }

func typeName(m wire.Message) string {
	if d, ok := m.(describer); ok {
		kind, _ := d.Describe()
		return kind
	}
	t := reflect.TypeOf(m)
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	name, _, _ := strings.Cut(t.Name(), "[")
	return name
}

// fields describes any message by its Go fields, so that a protocol need do nothing to
// be drawn. It leaves out what is zero, and what means nothing to a reader.
func fields(m wire.Message) string {
	var text string
	switch v := reflect.Indirect(reflect.ValueOf(m)); {
	case v.Kind() != reflect.Struct:
		text = value(v, 0)
	case v.NumField() == 1 && v.Field(0).Kind() == reflect.String:
		// A protocol from outside sends just a payload.
		text = quote(v.Field(0).String(), maxFieldsText)
	default:
		text = strings.Join(members(v, 0), ", ")
	}
	if d, ok := m.(describer); ok {
		_, text = d.Describe()
	}
	return phrase.Clip(text, maxFieldsText)
}

// quote gives only the size of what is not text.
func quote(s string, limit int) string {
	if !utf8.ValidString(s) || strings.ContainsFunc(s, func(r rune) bool { return r < '\t' }) {
		return "(" + phrase.Count(len(s), "byte") + ")"
	}
	return `"` + phrase.Clip(s, limit) + `"`
}

func members(v reflect.Value, depth int) []string {
	var parts []string
	for field, member := range v.Fields() {
		if field.Anonymous && member.Kind() == reflect.Struct {
			parts = append(parts, members(member, depth)...)
			continue
		}
		switch text := value(member, depth+1); {
		case text == "" || member.IsZero() && !enumerated(member.Type()):
		case member.Kind() == reflect.Bool:
			parts = append(parts, field.Name)
		default:
			parts = append(parts, field.Name+" "+text)
		}
	}
	return parts
}

// mute reports whether a type's values tell a reader nothing.
func mute(t reflect.Type) bool {
	return t == reflect.TypeFor[node.Signature]() || t == reflect.TypeFor[smr.Attempt]()
}

// enumerated reports whether a type's 0 has a name, and so a meaning.
func enumerated(t reflect.Type) bool {
	return t.Kind() == reflect.Uint8 && t != reflect.TypeFor[node.ID]() && t.Implements(reflect.TypeFor[fmt.Stringer]())
}

func value(v reflect.Value, depth int) string {
	if !v.IsValid() {
		return ""
	}
	switch v.Type() {
	case reflect.TypeFor[node.ID]():
		return node.ID(v.Uint()).String()
	case reflect.TypeFor[node.Set]():
		return node.Set(v.Uint()).String()
	}
	switch kind := v.Kind(); {
	case mute(v.Type()):
	case v.CanUint() || v.CanInt():
		return integer(v)
	case kind == reflect.Bool:
		return strconv.FormatBool(v.Bool())
	case kind == reflect.String:
		return quote(v.String(), maxStringText)
	case depth > maxDepth:
		return "…"
	case kind == reflect.Pointer:
		return value(v.Elem(), depth+1)
	case kind == reflect.Interface:
		return value(v.Elem(), depth)
	case kind == reflect.Struct && v.NumField() == 2 && mute(v.Type().Field(1).Type):
		return value(v.Field(0), depth)
	case kind == reflect.Struct:
		if parts := members(v, depth); len(parts) > 0 {
			return "{" + strings.Join(parts, ", ") + "}"
		}
	case kind == reflect.Slice || kind == reflect.Array:
		return list(v, depth)
	}
	return ""
}

// integer gives an enumeration its name, even in a field that is not exported.
func integer(v reflect.Value) string {
	named := reflect.New(v.Type()).Elem()
	if v.CanUint() {
		named.SetUint(v.Uint())
	} else {
		named.SetInt(v.Int())
	}
	// A liar's value may be one that String panics on, which fmt survives.
	if text := fmt.Sprint(named); !strings.Contains(text, "PANIC") {
		return text
	}
	return fmt.Sprintf("%d", named.Interface())
}

func list(v reflect.Value, depth int) string {
	switch bytes := v.Type().Elem() == reflect.TypeFor[byte](); {
	case v.Len() == 0:
		return ""
	case bytes && v.Kind() == reflect.Array && v.Len() > 1:
		// The start of a digest is enough to tell it from another.
		return fmt.Sprintf("%02x%02x…", v.Index(0).Uint(), v.Index(1).Uint())
	case bytes:
		return "(" + phrase.Count(v.Len(), "byte") + ")"
	}
	var parts []string
	for i := range min(v.Len(), maxItems) {
		parts = append(parts, value(v.Index(i), depth))
	}
	if more := v.Len() - len(parts); more > 0 {
		parts = append(parts, fmt.Sprintf("+%d", more))
	}
	return "[" + strings.Join(parts, " ") + "]"
}
