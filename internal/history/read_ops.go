package history

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
)

// ReadOps calls each with every line of a history, in order, and stops at the
// first error. The Op is reused after the call; what it points to may be kept.
// Malformed input gives an *InputError, in which name stands for the file.
//
// Operations are JSON objects or EDN maps, bare or in a list, or else the lines
// of Jepsen's history.txt or log. The first operation says which. Other lines
// are skipped, unless they look like an operation that was damaged.
func ReadOps(r io.Reader, name string, each func(*Op) error) (warnings []string, err error) {
	s, err := newSource(r, name)
	if err != nil {
		return nil, err
	}
	o := &opReader{source: s, each: each, logged: map[outline]bool{}, cursor: cursor{names: map[string]string{}}}
	for more := true; more && err == nil; {
		more, err = o.step()
	}
	if err == nil {
		err = o.finish()
	}
	return s.warnings, err
}

// layout is how a file writes its operations.
type layout uint8

const (
	unsettled layout = iota
	inMaps
	inColumns
	// inLog is columns after a logger's prefix.
	inLog
)

type opReader struct {
	*source
	each    func(*Op) error
	cursor  cursor
	builder opBuilder
	count   int
	layout  layout
	// firstLine has the operation that settled the layout.
	firstLine int
	// logged holds the operations of a log so far.
	logged map[outline]bool
	// closer ends the list that is open, if one is.
	closer byte
	// spread says that some operation took more than one line.
	spread bool
	// busyLine is the last line with a record or a bracket on it. Nothing else
	// may stand on such a line.
	busyLine int
	// doubt is the first error before the first operation. It is dropped if the
	// file is a log, in which anything may stand between the operations.
	doubt error
	// skipped counts the lines that deserve a warning, from firstSkipped on.
	skipped, firstSkipped int
}

// step reads a record, a bracket or a line.
func (o *opReader) step() (more bool, err error) {
	if more, err = o.skipBlanks(); !more || err != nil {
		return false, err
	}
	if o.layout == inColumns || o.layout == inLog {
		return true, o.otherLine()
	}
	found, err := o.structure()
	if err == nil && !found && o.busyLine == o.line {
		err = o.errorAt(o.line, (&cursor{data: o.rest()}).unexpected("an operation"))
	}
	if _, bad := errors.AsType[*InputError](err); bad && o.layout == unsettled && !o.builder.begun() {
		o.doubt, o.closer, found, err = cmp.Or(o.doubt, err), 0, false, nil
	}
	if err == nil && !found {
		err = o.otherLine()
	}
	return true, err
}

// skipBlanks passes over all that means nothing between records, and makes sure
// that the window shows how the next one begins.
func (o *opReader) skipBlanks() (more bool, err error) {
	const lookahead = 4 << 10
	for {
		text := o.rest()
		if len(text) < lookahead && !o.eof {
			if err := o.more(); err != nil {
				return false, err
			}
			continue
		}
		switch {
		case len(text) == 0:
			return false, nil
		case text[0] <= ' ' && text[0] != '\x1b' || text[0] == ',':
			o.advance(1)
		case text[0] == ';':
			line, err := o.peekLine()
			if err != nil {
				return false, err
			}
			o.advance(len(line))
		case bytes.HasPrefix(text, []byte(byteOrderMark)):
			o.advance(len(byteOrderMark))
		default:
			return true, nil
		}
	}
}

// otherLine reads a line that is not part of a map or a list.
func (o *opReader) otherLine() error {
	raw, err := o.peekLine()
	if err != nil {
		return err
	}
	defer o.advance(len(raw))
	line, whole := trimLine(raw), bytes.HasSuffix(raw, []byte("\n"))
	if o.layout != inMaps {
		if columns, layout := findColumns(line); layout != unsettled {
			return o.columnLine(columns, layout, whole)
		}
	}
	if o.layout == inColumns || o.layout == inLog {
		if !whole && o.layout == inColumns && isProcess(line) {
			o.warnCutOff()
		}
		return nil
	}
	if isFragment(line) {
		o.doubt = cmp.Or(o.doubt, o.errorAt(o.line, fmt.Errorf("expected a JSON object or an EDN map but found %#q", excerpt(line))))
	}
	if o.skip(); o.layout == inMaps {
		return o.doubt
	}
	return nil
}

// isFragment reports whether a line is an operation that has lost its beginning
// or its end, or one in a notation that is neither JSON nor EDN.
func isFragment(line []byte) bool {
	has := func(text string) bool { return bytes.Contains(line, []byte(text)) }
	if bytes.HasPrefix(line, []byte("{")) {
		return has("process") && has("type") || !has("}")
	}
	head, _, _ := bytes.Cut(line, []byte("{"))
	for _, field := range []string{`"process":`, `"type":`, `"f":`, `"value":`, ":process ", ":type :", ":f :", ":value "} {
		if bytes.Contains(head, []byte(field)) {
			return bytes.HasSuffix(bytes.TrimRight(line, ",])"), []byte("}")) || bytes.HasPrefix(line, []byte(field))
		}
	}
	return false
}

func (o *opReader) skip() {
	if o.skipped++; o.skipped == 1 {
		o.firstSkipped = o.line
	}
}

// emit hands on the builder's operation, which begins on the current line.
func (o *opReader) emit(l layout) error {
	if o.layout == unsettled && l != inMaps {
		o.doubt, o.skipped = nil, 0
	}
	if o.layout = l; o.doubt != nil {
		return o.doubt
	}
	op, err := o.builder.finish(o.count, o.line)
	if err != nil {
		return o.errorAt(o.line, err)
	}
	o.count, o.firstLine = o.count+1, cmp.Or(o.firstLine, o.line)
	return o.place(o.each(op), o.line)
}

func (o *opReader) finish() error {
	if o.doubt != nil {
		return o.doubt
	}
	if o.closer != 0 {
		o.warnings = append(o.warnings, fmt.Sprintf("%s: the file is cut off before the %c that closes its list", o.name, o.closer))
	}
	if o.skipped == 1 {
		o.warnings = append(o.warnings, fmt.Sprintf("%s: line %d is not one of its operations and was skipped", o.name, o.firstSkipped))
	} else if o.skipped > 1 {
		o.warnings = append(o.warnings, fmt.Sprintf("%s: line %d and %d more are not among its operations and were skipped", o.name, o.firstSkipped, o.skipped-1))
	}
	return nil
}
