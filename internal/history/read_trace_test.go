package history

import (
	"errors"
	"strconv"
	"strings"
	"testing"
)

const addLine = `{"node":"n1","op":"add","round":[3,12],"value":"a"}`

func TestReadTrace(t *testing.T) {
	for _, c := range []struct {
		name, text     string
		events         int
		warning, fault string
	}{
		{name: "empty"},
		{name: "bare and prefixed", text: addLine + "\r\n\r\nadochaos:" + addLine + "\n12:00 n1 | adochaos: " + addLine, events: 3},
		{name: "coloured", text: "\x1b[36mn1 |\x1b[0m adochaos:" + addLine + "\x1b[0m\n", events: 1},
		{name: "other logs", text: "hello\n{1 2}\n{\"level\":\"info\",\"op\":\"get\"}\nadochaos: starting\n" + addLine, events: 1},
		{name: "cut off", text: addLine + "\n" + addLine[:20], events: 1, warning: "line 2 is cut off"},
		{name: "cut off inside", text: addLine[:9] + "\n" + addLine, fault: "t: line 1: the record ends too early"},
		{name: "lost its head", text: addLine[5:], fault: "line 1: expected an object"},
		{name: "prefix without an object", text: "adochaos:add 3\n", fault: "line 1: expected an object"},
		{name: "unknown op", text: `{"node":"n1","op":"ad","round":1}`, fault: `op "ad" is not add`},
		{name: "no op", text: `{"node":"n1","round":1}`, fault: `no "op"`},
		{name: "root", text: `{"node":"n1","op":"commit","round":[0,0]}`, fault: "above 0"},
		{name: "no node", text: `{"op":"commit","round":1}`, fault: `no "node"`},
		{name: "negative round", text: `{"node":"n1","op":"commit","round":-1}`, fault: "round -1"},
		{name: "wrong type", text: `{"node":"n1","op":"add","round":1,"value":7}`, fault: `"value" holds 7 where a string belongs`},
		{name: "wrong item", text: `{"node":"n1","op":"commit","round":1,"voters":["n1",2]}`, fault: `"voters" holds 2 where a string belongs`},
		{name: "a logger's time", text: `{"time":"12:00","node":"n1","op":"add","round":1}`, fault: `"time" holds "12:00" where an integer belongs`},
		{name: "nulls and other fields", text: `{"node":"n1","op":"add","round":1,"parent":null,"config":null,"level":{"a":[1]}}`, events: 1},
		{name: "another case", text: `{"node":"n1","op":"add","round":2,"Parent":1}`, fault: `"Parent" must be written "parent"`},
		{name: "a field twice", text: `{"node":"n1","op":"add","round":1,"value":"x","value":"y"}`, fault: `two "value" fields`},
		{name: "a config's other field", text: `{"node":"n1","op":"config","config":{"scheme":"joint","new":["a"]}}`, fault: `a config has no field "new"`},
		{name: "two on a line", text: addLine + addLine + "\n", fault: "expected the end of the line"},
		{name: "inside a log's string", text: addLine + "\n" + `{"log":` + strconv.Quote(TracePrefix+addLine) + "}", events: 1, fault: "line 2: a logger has put the event into a string"},
		{name: "too deep", text: `{"node":"n1","op":"add","round":1,"x":` + strings.Repeat("[", 300) + strings.Repeat("]", 300) + "}", fault: "limit of 200"},
	} {
		t.Run(c.name, func(t *testing.T) {
			events := 0
			warnings, err := ReadTrace(strings.NewReader(c.text), "t", func(*Event) error { events++; return nil })
			expectOutcome(t, warnings, err, c.warning, c.fault)
			if events != c.events {
				t.Errorf("read %d events, want %d", events, c.events)
			}
		})
	}
}

func expectOutcome(t *testing.T, warnings []string, err error, warning, fault string) {
	t.Helper()
	if _, bad := errors.AsType[*InputError](err); (err != nil) != (fault != "") || err != nil && (!bad || !strings.Contains(err.Error(), fault)) {
		t.Errorf("error is %v, want an input error with %q", err, fault)
	}
	if got := strings.Join(warnings, "\n"); (got != "") != (warning != "") || !strings.Contains(got, warning) {
		t.Errorf("warnings are %q, want %q", got, warning)
	}
}

func TestParseEventNeedsNoNode(t *testing.T) {
	e, err := ParseEvent([]byte(`adochaos:{"op":"restore","round":0}` + "\r\n"))
	if err != nil || e.Op != Restore || !e.Round.IsRoot() {
		t.Errorf("got %+v, %v", e, err)
	}
}

func TestAnEventCutOffAnywhereIsAWarning(t *testing.T) {
	event := sampleEvent(t, "é\n")
	text := string(event.AppendJSON(nil))
	for end := 1; end < len(text); end++ {
		warnings, err := ReadTrace(strings.NewReader(text[:end]), "t", nil)
		expectOutcome(t, warnings, err, "line 1 is cut off", "")
	}
}

func TestDifferentValuesStayDifferent(t *testing.T) {
	seen := map[string]string{}
	for _, text := range []string{"\xfe", "\xff", `\udc80`, `\udc81`, `\ud800`, `\ufffd`} {
		e, err := ParseEvent([]byte(`{"op":"add","round":1,"value":"` + text + `"}`))
		if other, taken := seen[e.Value]; err != nil || taken {
			t.Errorf("%q is read as %q is, %v", text, other, err)
		}
		seen[e.Value] = text
	}
}

func TestNoVotersAtAllAreStillAClaim(t *testing.T) {
	e, err := ParseEvent((&Event{Op: Commit, Round: NewRound(1), Voters: []Node{}}).AppendJSON(nil))
	if err != nil || e.Voters == nil {
		t.Errorf("got %+v, %v", e, err)
	}
}

func TestReadIncidents(t *testing.T) {
	var got []IncidentType
	text := `{"time":1,"type":"start","fault":1}` + "\n\n" + `{"time":2,"type":"st`
	warnings, err := ReadIncidents(strings.NewReader(text), "f", func(i *Incident) error { got = append(got, i.Type); return nil })
	expectOutcome(t, warnings, err, "line 3 is cut off", "")
	if len(got) != 1 || got[0] != FaultStart {
		t.Errorf("read %v", got)
	}
	warnings, err = ReadIncidents(strings.NewReader(`{"type":"oops"}`), "f", nil)
	expectOutcome(t, warnings, err, "", `f: line 1: type "oops"`)
}
