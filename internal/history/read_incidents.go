package history

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
)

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
		if err := json.Unmarshal(line, &incident); err != nil {
			// Our parser knows whether the text is merely cut off.
			return false, cmp.Or(wholeObject(line), err)
		}
		switch incident.Type {
		case FaultStart, FaultStop, Trouble, Crashed, Halted, Healed, Served, Stalled, Blocked, Ended:
			return true, nil
		}
		return false, fmt.Errorf("type %q is not start, stop, trouble, crash, halt, healed, served, stalled, blocked or end", excerpt(string(incident.Type)))
	}, func() error { return each(&incident) })
	return s.warnings, err
}
