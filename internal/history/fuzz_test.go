package history

import (
	"bytes"
	"errors"
	"reflect"
	"testing"
)

func seed(f *testing.F, texts ...string) {
	for _, text := range texts {
		for _, name := range []string{"plain", "PowerShell's UTF-16", "gzip"} {
			f.Add(encodings()[name](text))
		}
	}
}

func mustBlameTheInput(t *testing.T, err error) {
	if bad, ok := errors.AsType[*InputError](err); err != nil && (!ok || bad.File == "") {
		t.Fatalf("%v is no input error with a place", err)
	}
}

// Whatever is read survives being packed, and being written as EDN and read again.
func FuzzReadOps(f *testing.F) {
	for _, text := range notations() {
		seed(f, text)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		ops, _, err := readAll(bytes.NewReader(data))
		mustBlameTheInput(t, err)
		var log Log
		for i, op := range ops {
			log.Append(&op)
			text := op.AppendEDN(nil)
			if packed := log.At(i, &Op{}).AppendEDN(nil); !bytes.Equal(packed, text) {
				t.Fatalf("%s is unpacked as %s", text, packed)
			}
			again, _, err := readAll(bytes.NewReader(text))
			if err != nil || len(again) != 1 || !again[0].Value.Equal(op.Value) || again[0].F != op.F || again[0].Process != op.Process {
				t.Fatalf("%q is read back as %+v, %v", text, again, err)
			}
		}
	})
}

func FuzzReadTrace(f *testing.F) {
	seed(f, addLine, "log\n"+TracePrefix+`{"node":"n1","op":"commit","tree":"7","round":2,"parent":0,"voters":["n1"]}`+"\n",
		`{"node":"n1","op":"config","config":{"scheme":"joint","voters":["a"],"next":["b"]}}`)
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := ReadTrace(bytes.NewReader(data), "t", func(e *Event) error {
			text := e.AppendJSON(nil)
			if again, err := ParseEvent(text); err != nil || !reflect.DeepEqual(again.AppendJSON(nil), text) {
				t.Fatalf("%s is read back as %+v, %v", text, again, err)
			}
			return nil
		})
		mustBlameTheInput(t, err)
	})
}

func FuzzReadIncidents(f *testing.F) {
	seed(f, `{"time":1,"type":"start","fault":1,"nodes":["n1"]}`+"\n")
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := ReadIncidents(bytes.NewReader(data), "f", func(*Incident) error { return nil })
		mustBlameTheInput(t, err)
	})
}
