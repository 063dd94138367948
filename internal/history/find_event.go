package history

import "bytes"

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
