package history

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"
)

// ReadTrace calls each with every event of a trace, in order, and stops at the
// first error. Events stand bare or after TracePrefix, and other log lines are
// skipped. The Event is reused after the call; what it points to may be kept.
// Malformed input gives an *InputError, in which name stands for the file.
func ReadTrace(r io.Reader, name string, each func(*Event) error) (warnings []string, err error) {
	s, err := newSource(r, name)
	if err != nil {
		return nil, err
	}
	var e Event
	err = s.eachLine(func(line []byte) (bool, error) {
		text, found := findEvent(line)
		if !found {
			return false, nil
		}
		if err := parseEvent(text, &e); err != nil {
			return false, err
		}
		if e.Node == "" {
			return false, errors.New(`the event has no "node": only each node's own events are in order, so the check must know whose it is`)
		}
		return true, nil
	}, func() error { return each(&e) })
	return s.warnings, err
}

// findEvent returns the part of a line that is meant as an event. In doubt it
// takes the line for one, since a skipped event could change the verdict.
func findEvent(line []byte) ([]byte, bool) {
	has := func(text string) bool { return bytes.Contains(line, []byte(text)) }
	if line[0] == '{' {
		if has(`"op"`) && has(`"round"`) || has(`"op"`) && has(`"node"`) || has(`"round"`) && has(`"node"`) {
			return line, true
		}
		if opensJSONObject(line) {
			return line, has(`"op"`) && (has(`"add"`) || has(`"commit"`)) || !json.Valid(line)
		}
	}
	before, after, found := bytes.Cut(line, []byte(TracePrefix))
	if text := bytes.TrimSpace(after); found && bytes.HasPrefix(text, []byte("{")) {
		return text, true
	}
	if found && len(before) == 0 && !bytes.HasPrefix(after, []byte(" ")) {
		return after, true
	}
	return line, has(`"op":`) && has(`"round":`)
}

func opensJSONObject(text []byte) bool {
	inside := bytes.TrimSpace(text[1:])
	return len(inside) == 0 || inside[0] == '"'
}

// ParseEvent reads and validates one event, with or without TracePrefix. The
// node may be absent. Its error is an *InputError.
func ParseEvent(line []byte) (Event, error) {
	var e Event
	if err := parseEvent(bytes.TrimPrefix(trimLine(line), []byte(TracePrefix)), &e); err != nil {
		return Event{}, &InputError{Err: err}
	}
	return e, nil
}

func parseEvent(text []byte, e *Event) error {
	*e = Event{}
	if err := unmarshalRecord(text, e); err != nil {
		return err
	}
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

// unmarshalRecord decodes a JSON object, with errors in the file's terms.
func unmarshalRecord[T Event | Incident](text []byte, record *T) error {
	err := json.Unmarshal(text, record)
	if err == nil && bytes.Count(text, []byte("["))+bytes.Count(text, []byte("{")) <= MaxDepth {
		return nil
	}
	// Our parser knows the limits, and whether the text is merely cut off.
	if err := wholeObject(text); err != nil {
		return err
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		want := map[reflect.Kind]string{
			reflect.String: "a string", reflect.Slice: "a list", reflect.Struct: "an object", reflect.Bool: "true or false",
		}[wrong.Type.Kind()]
		if want == "" {
			want = "an integer"
		}
		found, _, _ := strings.Cut(wrong.Value, " ")
		return fmt.Errorf("%q holds a JSON %s where %s belongs", wrong.Field, found, want)
	}
	return err
}

// ReadIncidents calls each with every line of a faults.jsonl, in the manner of
// ReadTrace.
func ReadIncidents(r io.Reader, name string, each func(*Incident) error) (warnings []string, err error) {
	s, err := newSource(r, name)
	if err != nil {
		return nil, err
	}
	var incident Incident
	err = s.eachLine(func(line []byte) (bool, error) {
		if line[0] != '{' && !bytes.Contains(line, []byte(`"type":`)) {
			return false, nil
		}
		incident = Incident{}
		if err := unmarshalRecord(line, &incident); err != nil {
			return false, err
		}
		switch incident.Type {
		case FaultStart, FaultStop, Trouble, Crashed, Halted, Healed, Served, Stalled, Blocked, Ended:
			return true, nil
		}
		return false, fmt.Errorf("type %q is not start, stop, trouble, crash, halt, healed, served, stalled, blocked or end", excerpt(string(incident.Type)))
	}, func() error { return each(&incident) })
	return s.warnings, err
}
