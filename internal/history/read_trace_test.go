package history

import (
	"errors"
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
		{name: "wrong type", text: `{"node":"n1","op":"add","round":1,"value":7}`, fault: `"value" holds a JSON number where a string belongs`},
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
