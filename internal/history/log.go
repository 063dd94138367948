package history

import (
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"time"
)

// Log is a history packed into about a sixth of the memory of its Ops. The zero
// Log is empty.
type Log struct {
	// packed is a string so that unpacking a text copies nothing.
	packed strings.Builder
	starts []int
	buf    []byte
	// nemesis has the lines of the nemesis again, and counts the others by type.
	nemesis []Op
	counts  map[OpType]int
}

// ReadLog reads a history in the manner of ReadOps, and refuses one in which no
// client did anything.
func ReadLog(r io.Reader, name string) (log *Log, warnings []string, err error) {
	log = &Log{}
	warnings, err = ReadOps(r, name, func(op *Op) error {
		log.Append(op)
		return nil
	})
	if err == nil && len(log.counts) == 0 {
		err = &InputError{File: name, Err: ErrNoOps}
	}
	return log, warnings, err
}

// ErrNoOps is the cause of the InputError for a file that holds no history.
var ErrNoOps = errors.New("there are no operations in it: a history has the fields process, type, f and value, as JSON, as EDN or in Jepsen's columns")

// Len returns the number of lines.
func (l *Log) Len() int { return len(l.starts) }

// Count returns how many of the clients' lines have a type.
func (l *Log) Count(t OpType) int { return l.counts[t] }

// Nemesis returns the lines of the nemesis.
func (l *Log) Nemesis() []Op { return l.nemesis }

const (
	hasKey = 1 << iota
	isReadOnly
	hasRemarks
)

// Append adds a copy of op.
func (l *Log) Append(op *Op) {
	if l.counts == nil {
		l.counts = map[OpType]int{}
	}
	if op.Process == Nemesis {
		l.nemesis = append(l.nemesis, *op)
	} else {
		l.counts[op.Type]++
	}
	var flags byte
	if op.Key != nil {
		flags |= hasKey
	}
	if op.ReadOnly {
		flags |= isReadOnly
	}
	if op.Node != "" || op.Error != "" || op.Command != "" {
		flags |= hasRemarks
	}
	b := l.buf[:0]
	b = append(b, flags)
	for _, n := range [...]int64{int64(op.Index - l.Len()), int64(op.Line - l.Len()), int64(op.Time), int64(op.Process)} {
		b = binary.AppendVarint(b, n)
	}
	b = packValue(packText(packText(b, string(op.Type)), string(op.F)), op.Value)
	if flags&hasKey != 0 {
		b = packValue(b, *op.Key)
	}
	if flags&hasRemarks != 0 {
		b = packText(packText(packText(b, string(op.Node)), op.Error), op.Command)
	}
	l.buf, l.starts = b, append(l.starts, l.packed.Len())
	l.packed.Write(b)
}

// At unpacks line i into buf and returns buf. What buf points to may be kept.
func (l *Log) At(i int, buf *Op) *Op {
	u := unpacker(l.packed.String()[l.starts[i]:])
	flags := u.byte()
	*buf = Op{ReadOnly: flags&isReadOnly != 0}
	buf.Index, buf.Line = int(u.int())+i, int(u.int())+i
	buf.Time, buf.Process = time.Duration(u.int()), Process(u.int())
	buf.Type, buf.F, buf.Value = OpType(u.text()), Func(u.text()), u.value()
	if flags&hasKey != 0 {
		buf.Key = new(u.value())
	}
	if flags&hasRemarks != 0 {
		buf.Node, buf.Error, buf.Command = Node(u.text()), u.text(), u.text()
	}
	return buf
}

func packText(b []byte, text string) []byte {
	return append(binary.AppendVarint(b, int64(len(text))), text...)
}

func packValue(b []byte, v Value) []byte {
	switch b = append(b, byte(v.kind)); v.kind {
	case nilKind:
	case intKind:
		b = binary.AppendVarint(b, v.num)
	case listKind, setKind, mapKind:
		b = binary.AppendVarint(b, int64(len(v.items)))
		for _, item := range v.items {
			b = packValue(b, item)
		}
	default:
		b = packText(b, v.text)
	}
	return b
}

// unpacker is the packed text that is still to be read.
type unpacker string

func (u *unpacker) byte() byte {
	b := (*u)[0]
	*u = (*u)[1:]
	return b
}

func (u *unpacker) int() int64 {
	var n uint64
	for shift := 0; ; shift += 7 {
		b := u.byte()
		if n |= uint64(b&0x7f) << shift; b < 0x80 {
			return int64(n>>1) ^ -int64(n&1)
		}
	}
}

func (u *unpacker) text() string {
	n := u.int()
	text := string((*u)[:n])
	*u = (*u)[n:]
	return text
}

func (u *unpacker) value() Value {
	v := Value{kind: valueKind(u.byte())}
	switch v.kind {
	case nilKind:
	case intKind:
		v.num = u.int()
	case listKind, setKind, mapKind:
		v.items = make([]Value, u.int())
		for i := range v.items {
			v.items[i] = u.value()
		}
	default:
		v.text = u.text()
	}
	return v
}
