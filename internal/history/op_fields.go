package history

import (
	"fmt"
	"time"
)

type opField uint16

const (
	typeField opField = 1 << iota
	processField
	funcField
	valueField
	keyField
	indexField
	timeField
	nodeField
	errorField
	commandField
	readOnlyField
)

// opBuilder makes an Op of the fields of a record, in whatever format. The
// record may yet prove to be some other log line, so nothing is an error until
// finish.
type opBuilder struct {
	op           Op
	seen         opField
	typ, process Value
	f            Value
	repeated     string
}

func (b *opBuilder) set(name []byte, v Value) {
	var field opField
	switch string(name) {
	case "type":
		field, b.typ = typeField, v
	case "process":
		field, b.process = processField, v
	case "f":
		field, b.f = funcField, v
	case "value":
		field, b.op.Value = valueField, v
	case "key":
		field, b.op.Key = keyField, new(v)
	case "index":
		if n, ok := v.AsInt(); ok {
			field, b.op.Index = indexField, int(n)
		}
	case "time":
		if n, ok := v.AsInt(); ok {
			field, b.op.Time = timeField, time.Duration(n)
		}
	case "node":
		field, b.op.Node = nodeField, Node(optionalText(v))
	case "error":
		field, b.op.Error = errorField, optionalText(v)
	case "command":
		field, b.op.Command = commandField, optionalText(v)
	case "readonly":
		field, b.op.ReadOnly = readOnlyField, v.kind == literalKind && v.text == "true"
	}
	if b.seen&field != 0 {
		b.repeated = string(name)
	}
	b.seen |= field
}

func optionalText(v Value) string {
	if v.IsNil() {
		return ""
	}
	return v.plain()
}

// isOp reports whether the record is meant as an operation. One that lacks a
// field must be refused, since skipping it could change the verdict.
func (b *opBuilder) isOp() bool {
	has := func(fields opField) bool { return b.seen&fields == fields }
	_, typed := opTypeOf(b.typ)
	return has(processField|funcField) || has(typeField|funcField) || has(funcField|valueField) ||
		typed && (has(processField) || has(valueField) || b.typ.text != string(Info))
}

// begun reports whether a record that broke off had a field of an operation.
func (b *opBuilder) begun() bool {
	_, typed := opTypeOf(b.typ)
	return typed || b.seen&(processField|funcField) != 0
}

// finish returns the Op, which is the count'th of its file and begins on line.
func (b *opBuilder) finish(count, line int) (op *Op, err error) {
	if b.repeated != "" {
		return nil, fmt.Errorf("the operation has two %q fields", b.repeated)
	}
	for i, name := range [...]string{"type", "process", "f"} {
		if b.seen&(1<<i) == 0 {
			return nil, fmt.Errorf("the operation has no %q field", name)
		}
	}
	var ok bool
	if b.op.Type, ok = opTypeOf(b.typ); !ok {
		return nil, fmt.Errorf("type %v is not invoke, ok, fail or info", b.typ)
	}
	if b.op.Process, err = processOf(b.process); err != nil {
		return nil, err
	}
	if name, ok := b.f.AsString(); (!ok || name == "") && b.op.Process != Nemesis {
		return nil, fmt.Errorf("f is %v, which is not the name of a function", b.f)
	}
	b.op.F, b.op.Line = Func(b.f.plain()), line
	if b.seen&indexField == 0 {
		b.op.Index = count
	}
	return &b.op, nil
}

func opTypeOf(v Value) (OpType, bool) {
	name, _ := v.AsString()
	t := OpType(name)
	return t, t == Invoke || t == OK || t == Fail || t == Info
}

func processOf(v Value) (Process, error) {
	if n, ok := v.AsInt(); ok && Process(n) != Nemesis {
		return Process(n), nil
	}
	if name, _ := v.AsString(); name == "nemesis" {
		return Nemesis, nil
	}
	return 0, fmt.Errorf("process %v is neither an integer nor nemesis", v)
}
