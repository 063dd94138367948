package history

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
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
	p := eventParser{jsonParser{&cursor{names: map[string]string{}}}}
	err = s.eachLine(func(line []byte) (bool, error) {
		text, found := eventIn(line)
		if !found {
			return false, nil
		}
		if err := p.event(text, &e); err != nil {
			return false, err
		}
		if e.Node == "" {
			return false, errors.New(`the event has no "node": only each node's own events are in order, so the check must know whose it is`)
		}
		return true, nil
	}, func() error { return each(&e) })
	return s.warnings, err
}

// eventIn returns the part of a line that is meant as an event. In doubt it
// takes the line for one, since a skipped event could change the verdict.
func eventIn(line []byte) ([]byte, bool) {
	has := func(text string) bool { return bytes.Contains(line, []byte(text)) }
	if line[0] == '{' {
		if has(`"op"`) && has(`"round"`) || has(`"op"`) && has(`"node"`) || has(`"round"`) && has(`"node"`) {
			return line, true
		}
		// An event that a logger has put into a string is refused below.
		if opensJSONObject(line) && !has(TracePrefix+"{") {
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
	p := eventParser{jsonParser{&cursor{}}}
	if err := p.event(bytes.TrimPrefix(trimLine(line), []byte(TracePrefix)), &e); err != nil {
		return Event{}, &InputError{Err: err}
	}
	return e, nil
}

// FindEvent reads the event in a line of a running node's output: a JSON object after
// TracePrefix, which a logger's own prefix may precede. Unlike in a file, a bare object
// is no event there, since many programs log in JSON.
func FindEvent(line []byte) (e Event, found bool, err error) {
	_, after, _ := bytes.Cut(line, []byte(TracePrefix))
	if after = bytes.TrimSpace(after); !bytes.HasPrefix(after, []byte("{")) {
		return Event{}, false, nil
	}
	e, err = ParseEvent(after)
	return e, err == nil, err
}
