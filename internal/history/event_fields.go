package history

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// eventParser reads the fields of an event. encoding/json would take "Round" for "round",
// let the last of two fields win, and make equal strings of all bytes that are not UTF-8.
// Any of those could change a verdict unseen.
type eventParser struct{ jsonParser }

func (p eventParser) event(text []byte, e *Event) error {
	if bytes.HasPrefix(text, []byte(`{\"`)) {
		return errors.New("a logger has put the event into a string: it must stand on its line as plain JSON")
	}
	*e = Event{}
	p.reset(text, false)
	known := []string{"node", "op", "round", "parent", "value", "tree", "voters", "for", "time", "object", "fast", "config"}
	err := p.record("event", known, true, func(field string) (err error) {
		switch field {
		case "node":
			err = readText(p, field, &e.Node)
		case "op":
			err = readText(p, field, &e.Op)
		case "round":
			err = p.round(&e.Round)
		case "parent":
			err = p.round(&e.Parent)
		case "value":
			err = readText(p, field, &e.Value)
		case "tree":
			err = readText(p, field, &e.Tree)
		case "voters":
			err = readList(p, field, &e.Voters, asText)
		case "for":
			err = readText(p, field, &e.For)
		case "time":
			err = readField(p, field, &e.Time, asInteger)
		case "object":
			err = readText(p, field, &e.Object)
		case "fast":
			err = readField(p, field, &e.Fast, asBool)
		case "config":
			e.Config = &Config{}
			err = p.config(e.Config)
		}
		return err
	})
	if err == nil {
		err = p.endOfLine()
	}
	if err != nil {
		return err
	}
	return e.validate()
}

// config refuses a field that it does not know, since that may be meant to say what a quorum is.
func (p eventParser) config(c *Config) error {
	known := []string{
		"scheme", "voters", "next", "learners", "primary", "quorum", "promises", "fast", "masters", "spares", "weights", "leaders", "method", "pipelined",
	}
	if p.next() != '{' {
		return p.unexpected(`an object for "config"`)
	}
	lists := map[string]*[]Node{"voters": &c.Voters, "next": &c.Next, "learners": &c.Learners, "masters": &c.Masters, "spares": &c.Spares, "leaders": &c.Leaders}
	sizes := map[string]*int{"quorum": &c.Quorum, "promises": &c.Promises, "fast": &c.Fast}
	return p.record("config", known, false, func(field string) error {
		switch field {
		case "scheme":
			return readText(p, field, &c.Scheme)
		case "primary":
			return readText(p, field, &c.Primary)
		case "method":
			return readText(p, field, &c.Method)
		case "pipelined":
			return readField(p, field, &c.Pipelined, asBool)
		case "weights":
			return readList(p, field, &c.Weights, asInteger)
		}
		if list := lists[field]; list != nil {
			return readList(p, field, list, asText)
		}
		return readField(p, field, sizes[field], asInteger)
	})
}

// record reads an object, and calls read for each known field that is not null. An open
// record may have other fields too.
func (p eventParser) record(what string, known []string, open bool, read func(field string) error) error {
	var seen uint64
	return p.members(func(name []byte) error {
		i := slices.IndexFunc(known, func(field string) bool { return len(field) == len(name) && strings.EqualFold(field, string(name)) })
		switch {
		case i < 0 && !open:
			return fmt.Errorf("a %s has no field %q, only %s", what, excerpt(name), strings.Join(known, ", "))
		case i < 0:
			_, err := p.value(1)
			return err
		case known[i] != string(name):
			return fmt.Errorf("the field %q must be written %q", name, known[i])
		case seen&(1<<i) != 0:
			return fmt.Errorf("the %s has two %q fields", what, name)
		}
		if seen |= 1 << i; p.next() == 'n' {
			// Only null begins so.
			_, err := p.value(1)
			return err
		}
		return read(known[i])
	})
}

func (p eventParser) round(r *Round) error {
	start := p.pos
	if _, err := p.value(1); err != nil {
		return err
	}
	return r.UnmarshalJSON(p.data[start:p.pos])
}

// conversion gives a field's value its type, or else says what was wanted.
type conversion[T any] func(Value) (_ T, want string)

func asText[T ~string](v Value) (_ T, want string) {
	if v.kind != stringKind {
		want = "a string"
	}
	return T(v.text), want
}

func asInteger[T ~int | ~int64](v Value) (_ T, want string) {
	if v.kind != intKind || int64(T(v.num)) != v.num {
		want = "an integer"
	}
	return T(v.num), want
}

func asBool(v Value) (_ bool, want string) {
	if v.kind != literalKind || v.text != "true" && v.text != "false" {
		want = "true or false"
	}
	return v.text == "true", want
}

func readText[T ~string](p eventParser, field string, into *T) error {
	return readField(p, field, into, asText)
}

func readField[T any](p eventParser, field string, into *T, convert conversion[T]) error {
	v, err := p.value(1)
	if err != nil {
		return err
	}
	var want string
	*into, want = convert(v)
	return misfit(field, v, want)
}

func readList[T any](p eventParser, field string, into *[]T, convert conversion[T]) error {
	list, err := p.value(1)
	if err != nil {
		return err
	}
	if list.kind != listKind {
		return misfit(field, list, "a list")
	}
	*into = make([]T, len(list.items))
	for i, v := range list.items {
		var want string
		if (*into)[i], want = convert(v); want != "" {
			return misfit(field, v, want)
		}
	}
	return nil
}

// misfit returns nil if nothing else was wanted.
func misfit(field string, v Value, want string) error {
	if want == "" {
		return nil
	}
	return fmt.Errorf("%q holds %s where %s belongs", field, excerpt(v.AppendJSON(nil)), want)
}

// validate asks for what an event needs under every model.
func (e *Event) validate() error {
	switch e.Op {
	case Add, Commit, Vote, Endorse, Expire, Apply, Appoint, Activate, Input, Output:
		if e.Round.IsZero() || e.Round.IsRoot() {
			return fmt.Errorf(`the %s event needs a "round" above 0`, e.Op)
		}
	case Promise, Elect, Timeout, Restore:
		if e.Round.IsZero() {
			return fmt.Errorf(`the %s event needs a "round"`, e.Op)
		}
	case Configure:
		if e.Config == nil {
			return errors.New(`the config event needs a "config"`)
		}
	case Lie, Reject:
	case "":
		return errors.New(`the event has no "op"`)
	default:
		return fmt.Errorf("op %q is not add, commit, vote, endorse, promise, elect, timeout, expire, config, apply, restore, appoint, activate, input, output, lie or reject", excerpt(string(e.Op)))
	}
	return nil
}
