package cli

import (
	"cmp"
	"encoding"
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/filecheck"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/results"
)

// jsonFields lists the fields of objects with their types. An object that has a name is
// listed once, and any other under the path that leads to it.
type jsonFields struct {
	named   map[reflect.Type]string
	offered promises
}

func (j jsonFields) list(subject string, object reflect.Type) {
	for field := range object.Fields() {
		switch name, _, _ := strings.Cut(field.Tag.Get("json"), ","); {
		case field.Anonymous && name == "":
			j.list(subject, field.Type)
		case field.IsExported() && name != "-":
			name = cmp.Or(name, field.Name)
			promise(j.offered, subject, name+"="+j.describe(subject+" "+name, field.Type))
		}
	}
}

func (j jsonFields) describe(subject string, t reflect.Type) string {
	switch kind := t.Kind(); {
	case j.named[t] != "":
		return j.named[t]
	case kind == reflect.Pointer:
		return j.describe(subject, t.Elem())
	case t.Implements(reflect.TypeFor[json.Marshaler]()):
		// It has an encoding of its own, which the stored samples guard.
		return "own"
	case kind == reflect.String || t.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return "string"
	case kind == reflect.Slice:
		return "[" + j.describe(subject, t.Elem()) + "]"
	case kind == reflect.Map:
		return "{" + j.describe(subject, t.Elem()) + "}"
	case kind == reflect.Struct:
		j.list(subject, t)
		return "object"
	case kind == reflect.Bool:
		return "bool"
	case kind == reflect.Float64:
		return "number"
	default:
		return "integer"
	}
}

func TestJSONFieldsAreKept(t *testing.T) {
	j := jsonFields{offered: promises{}, named: map[reflect.Type]string{
		reflect.TypeFor[results.Summary]():   "results.json",
		reflect.TypeFor[results.Campaign]():  "campaign.json",
		reflect.TypeFor[harness.Test]():      "test.json",
		reflect.TypeFor[history.Op]():        "history.jsonl",
		reflect.TypeFor[history.Event]():     "trace.jsonl",
		reflect.TypeFor[history.Incident]():  "faults.jsonl",
		reflect.TypeFor[checker.Result]():    "finding",
		reflect.TypeFor[nemesis.Strike]():    "strike",
		reflect.TypeFor[filecheck.Outcome](): "check",
		reflect.TypeFor[docker.Leftovers]():  "clean",
		reflect.TypeFor[diagnosis]():         "doctor",
		reflect.TypeFor[entry]():             "list",
		reflect.TypeFor[build]():             "version",
	}}
	for object, name := range j.named {
		j.list(name, object)
	}
	keeps(t, "json.txt", j.offered)
}
