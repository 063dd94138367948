package history

import (
	"bytes"
	"errors"
	"fmt"
)

// structure reads the record or the bracket of a list that comes next, if one
// does.
func (o *opReader) structure() (found bool, err error) {
	text := o.rest()
	o.builder = opBuilder{}
	switch b := text[0]; {
	case b == o.closer:
		o.closer = 0
	case (b == '[' || b == '(') && opensList(text):
		if o.closer != 0 {
			return false, o.errorAt(o.line, errors.New("expected an operation but found a list inside the list"))
		}
		o.closer = closerOf(b)
	case opensRecord(text) || bytes.HasPrefix(text, []byte("#_")):
		return true, o.record()
	default:
		return false, nil
	}
	o.busyLine = o.line
	o.advance(1)
	return true, nil
}

// opensList tells a list of records from a log line such as "[INFO] started".
func opensList(text []byte) bool {
	p := ednParser{&cursor{data: text, pos: 1}}
	if p.next() == closerOf(text[0]) {
		rest, _, _ := bytes.Cut(text[p.pos+1:], []byte("\n"))
		return len(trimLine(rest)) == 0
	}
	rest := text[p.pos:]
	return len(rest) == 0 || opensRecord(rest) || bytes.HasPrefix(rest, []byte("#_"))
}

// untag returns how long the tag of a Clojure record is, and 0 if there is none.
func untag(text []byte) int {
	if len(text) < 2 || text[0] != '#' || endsWord(text[1]) {
		return 0
	}
	n := 1
	for n < len(text) && !endsWord(text[n]) {
		n++
	}
	return len(text) - len(bytes.TrimLeft(text[n:], " "))
}

// firstKey returns the first byte inside the map that text opens with, or 0 if
// the text ends before it.
func firstKey(text []byte) (b byte, isMap bool) {
	n := untag(text)
	if n == len(text) || text[n] != '{' {
		return 0, n == len(text)
	}
	return ednParser{&cursor{data: text, pos: n + 1}}.next(), true
}

func opensRecord(text []byte) bool {
	b, isMap := firstKey(text)
	return isMap && (b == '"' || b == ':' || b == '#' || b == 0)
}

// record reads one map, which may span lines, and emits it if it is an operation.
func (o *opReader) record() error {
	if o.closer == 0 && o.busyLine != o.line {
		// A line that is too long is refused before any of it is parsed.
		if _, err := o.peekLine(); err != nil {
			return err
		}
	}
	err := o.parseRecord()
	for errors.Is(err, errShort) && !o.eof {
		if err := o.more(); err != nil {
			return err
		}
		err = o.parseRecord()
	}
	text := o.cursor.data
	switch lines := bytes.Count(text[:min(o.cursor.pos, len(text))], []byte("\n")); {
	case errors.Is(err, errShort) && isLastRecord(text, o.spread || o.closer != 0):
		o.warnCutOff()
		o.closer = 0
		o.advance(len(o.rest()))
		return nil
	case errors.Is(err, errShort):
		return o.errorAt(o.line, errors.New("the record that begins here is never closed"))
	case err != nil && lines > 0:
		return o.errorAt(o.line, fmt.Errorf("the record that begins here goes wrong on line %d: %w", o.line+lines, err))
	case err != nil:
		return o.errorAt(o.line, err)
	case o.builder.isOp():
		o.spread = o.spread || lines > 0
		err = o.emit(inMaps)
	case text[0] != '#' || text[1] != '_':
		o.skip()
	}
	o.advance(o.cursor.pos)
	o.busyLine = o.line
	return err
}

func (o *opReader) parseRecord() error {
	text := bytes.TrimRight(o.rest(), padding)
	o.builder = opBuilder{}
	o.cursor.reset(text, false)
	edn := ednParser{&o.cursor}
	if bytes.HasPrefix(text, []byte("#_")) {
		o.cursor.pos = 2
		_, err := edn.value(0)
		return err
	}
	set := func(name []byte, v Value) error { o.builder.set(name, v); return nil }
	o.cursor.pos = untag(text)
	switch b, isMap := firstKey(text); {
	case !isMap:
		return edn.unexpected("a map")
	case b == 0:
		return errShort
	case b == '"':
		return jsonParser{&o.cursor}.fields(0, set)
	}
	return edn.fields(set)
}

// isLastRecord reports whether text, which runs from the start of an open record
// to the end of the file, is what a killed writer leaves. An open bracket or
// quote that swallows other operations is not, and neither is a line that was
// ended, unless records may go on.
func isLastRecord(text []byte, mayGoOn bool) bool {
	_, rest, ended := bytes.Cut(text, []byte("\n"))
	if !ended || len(bytes.TrimSpace(rest)) == 0 {
		return !ended || mayGoOn
	}
	for line := range bytes.Lines(rest) {
		if line = bytes.TrimSpace(line); opensRecord(line) && (bytes.Contains(line, []byte("process")) || bytes.Contains(line, []byte(":type :"))) {
			return false
		}
	}
	return bytes.Count(text, []byte(":process "))+bytes.Count(text, []byte(`"process"`)) <= 1
}
