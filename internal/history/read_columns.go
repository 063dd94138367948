package history

import (
	"bytes"
	"errors"
	"fmt"
)

// findColumns returns the part of a line that is "process :type :f value", as in
// Jepsen's history.txt and log, and whether anything stands before it. Where an
// operation must begin, at the start or after Jepsen's logger, a process and any
// keyword are enough, and so are a type and a function after any word or none, so
// that a damaged line is refused and not skipped.
func findColumns(line []byte) ([]byte, layout) {
	found, expected := inColumns, true
	for rest := line; len(rest) > 0; found = inLog {
		word, after := cutWord(rest)
		if isProcess(word) && bytes.HasPrefix(after, []byte(":")) {
			next, last := cutWord(after)
			_, typed := opTypeOf(Keyword(string(next[1:])))
			if expected && (typed || len(last) == 0 || last[0] == ':') || typed && bytes.HasPrefix(last, []byte(":")) {
				return rest, found
			}
		}
		if expected && opensWithType(rest) || expected && word[0] != ':' && string(word) != "-" && opensWithType(after) {
			return rest, found
		}
		if bytes.Contains(word, []byte("{:")) {
			break
		}
		expected = bytes.HasPrefix(word, []byte("jepsen.util")) || expected && string(word) == "-"
		rest = after
	}
	return nil, unsettled
}

// opensWithType reports whether text opens with a type and a function.
func opensWithType(text []byte) bool {
	word, after := cutWord(text)
	name, keyword := bytes.CutPrefix(word, []byte(":"))
	_, typed := opTypeOf(Keyword(string(name)))
	return keyword && typed && bytes.HasPrefix(after, []byte(":"))
}

func cutWord(text []byte) (word, rest []byte) {
	end := bytes.IndexAny(text, " \t")
	if end < 0 {
		return text, nil
	}
	return text[:end], bytes.TrimLeft(text[end:], " \t")
}

func isProcess(word []byte) bool {
	_, number := smallInt(word)
	return number || string(word) == ":nemesis"
}

// columnLine emits the operation in columns. Whole says that its line was ended.
func (o *opReader) columnLine(columns []byte, l layout, whole bool) error {
	if o.layout == inLog && l == inColumns {
		return o.quotedLine(columns, whole)
	}
	if o.layout != unsettled {
		l = o.layout
	}
	switch err := o.parseColumns(columns, whole); {
	case errors.Is(err, errShort) && !whole:
		o.warnCutOff()
		return nil
	case errors.Is(err, errShort):
		return o.errorAt(o.line, errors.New("the line ends too early: an operation has a process, a type, a function and a value"))
	case err != nil:
		return o.errorAt(o.line, err)
	}
	if v := o.builder.op.Value; !whole && o.builder.op.Error == "" {
		// Only a bracket or a quote shows that a value is all there.
		if v.kind == keywordKind && (v.text == "n" || v.text == "ni") {
			o.warnCutOff()
			return nil
		}
		if v.kind == intKind || v.kind == keywordKind || v.kind == literalKind {
			o.warnings = append(o.warnings, fmt.Sprintf("%s: line %d has no line ending, so its value %v may be cut off", o.name, o.line, v))
		}
	}
	if l == inLog {
		o.logged[o.builder.outline()] = true
	}
	return o.emit(l)
}

// outline is an operation without its value, which Jepsen's analysis fills in.
type outline struct{ process, typ, f string }

func (b *opBuilder) outline() outline { return outline{b.process.plain(), b.typ.text, b.f.plain()} }

// quotedLine skips bare columns in a log, where Jepsen's analysis quotes what the log has
// shown. Any others are the history itself, which only looked like a log where it began.
func (o *opReader) quotedLine(columns []byte, whole bool) error {
	if o.parseColumns(columns, whole) == nil && !o.logged[o.builder.outline()] {
		return o.errorAt(o.line, fmt.Errorf("the operation stands bare, but other words precede the one on line %d: write them all in one way", o.firstLine))
	}
	o.skip()
	return nil
}

func (o *opReader) parseColumns(columns []byte, whole bool) error {
	o.builder = opBuilder{}
	o.cursor.reset(columns, true)
	p := ednParser{&o.cursor}
	for _, name := range [...]string{"process", "type", "f", "value"} {
		start := p.pos
		v, err := p.value(0)
		if name == "value" && err != nil && whole && o.builder.process.kind == keywordKind {
			// A nemesis may return any object, and nothing depends on it.
			v, err, p.pos = String(string(bytes.TrimSpace(columns[start:]))), nil, len(columns)
		}
		if err != nil {
			return err
		}
		o.builder.set([]byte(name), v)
	}
	o.builder.op.Error = string(bytes.TrimSpace(columns[p.pos:]))
	return nil
}
