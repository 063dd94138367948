package history

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// The same three operations in each notation.
const (
	asJSON = `{"type":"invoke","process":0,"f":"cas","value":[1,2]}
{"type":"info","process":"nemesis","f":"start","value":null}
{"type":"ok","process":0,"f":"cas","value":[1,2]}
`
	asEDN = `{:type :invoke, :process 0, :f :cas, :value [1 2]}
{:type :info, :process :nemesis, :f :start, :value nil}
{:type :ok, :process 0, :f :cas, :value [1 2]}
`
	asColumns = "0\t:invoke\t:cas\t[1 2]\n:nemesis\t:info\t:start\tnil\n0\t:ok\t:cas\t[1 2]\n"
	threeOps  = "0 invoke cas [1 2]; nemesis info start nil; 0 ok cas [1 2]"
)

func prefixed(prefix, text string) string {
	return prefix + strings.ReplaceAll(strings.TrimSuffix(text, "\n"), "\n", "\n"+prefix) + "\n"
}

func notations() map[string]string {
	commas := strings.ReplaceAll(strings.TrimSpace(asJSON), "\n", ",\n")
	return map[string]string{
		"JSON lines":             asJSON,
		"JSON array":             "[\n" + commas + "\n]\n",
		"JSON array on one line": "[" + strings.ReplaceAll(commas, "\n", "") + "]",
		"indented JSON array":    "[\n" + strings.NewReplacer("{", "  {\n    ", `,"`, ",\n    \"", "}", "\n  }").Replace(commas) + "\n]",
		"EDN lines":              asEDN,
		"EDN vector":             "; a comment\n[" + strings.TrimSpace(asEDN) + "] ; another\n",
		"EDN list":               "(" + strings.ReplaceAll(asEDN, ", ", "\n ") + ")\n",
		"EDN records":            prefixed("#jepsen.history.Op", asEDN),
		"EDN with a discard":     "#_{:type :ok, :process 9, :f :read}\n" + asEDN,
		"EDN with an exception": strings.Replace(asEDN, "2]}", `2], :exception {:via [{:type java.io.IOException, :message "a }
b", :at [clojure.lang.AFn run "AFn.java" 22]}], :data #object[java.lang.Object 0x1f "x"], :seen #{:a b}}}`, 1),
		"history.txt":         asColumns,
		"aligned history.txt": strings.ReplaceAll(asColumns, "\t", "    "),
		"old log":             prefixed("INFO  jepsen.util - ", asColumns),
		"coloured log":        prefixed("\x1b[1;32mINFO\x1b[0m jepsen.util - ", strings.ReplaceAll(asColumns, "\n", "\x1b[m\n")),
		"new log": "2024-05-01 10:00:00,001{GMT}\tINFO\t[jepsen test runner] jepsen.core: Running test:\n{:concurrency 5\n :db #object[x]\n" +
			prefixed("2024-05-01 10:00:01,002{GMT}\tINFO\t[jepsen worker 0] jepsen.print: ", asColumns) + "{:valid? true}\n",
	}
}

func readAll(r io.Reader) (ops []Op, warnings []string, err error) {
	warnings, err = ReadOps(r, "h", func(op *Op) error { ops = append(ops, *op); return nil })
	return ops, warnings, err
}

func gist(ops []Op) string {
	var lines []string
	for _, op := range ops {
		lines = append(lines, fmt.Sprintf("%s %s %s %v", bytes.Trim(op.Process.appendJSON(nil), `"`), op.Type, op.F, op.Value))
	}
	return strings.Join(lines, "; ")
}

func TestEveryNotationInEveryEncoding(t *testing.T) {
	for notation, text := range notations() {
		for encoding, encode := range encodings() {
			ops, warnings, err := readAll(bytes.NewReader(encode(text)))
			if got := gist(ops); got != threeOps || err != nil || warnings != nil {
				t.Errorf("%s, %s: read %q with warnings %q and error %v", notation, encoding, got, warnings, err)
			}
		}
	}
}

func TestOtherLinesChangeNothing(t *testing.T) {
	const noise = "\n  \nWARN [main] 3 retries left\n[INFO] started\n\tat clojure.lang.AFn.run(AFn.java:22)\n{\"level\":\"info\",\"msg\":\"hi\"}\n{1 2}\n# title\n"
	for _, text := range []string{asJSON, asEDN, asColumns, notations()["old log"]} {
		ops, _, err := readAll(strings.NewReader(noise + strings.ReplaceAll(text, "\n", noise)))
		if got := gist(ops); got != threeOps || err != nil {
			t.Errorf("read %q and %v from\n%s", got, err, text)
		}
	}
}

func TestBadHistories(t *testing.T) {
	const json, edn = `{"type":"invoke","process":1,"f":"read"}` + "\n", "{:type :invoke, :process 1, :f :read}\n"
	for _, c := range []struct{ name, text, warning, fault string }{
		{name: "JSON syntax", text: json + `{"type":"ok" "process":1}` + "\n", fault: "h: line 2: expected a comma or }"},
		{name: "EDN syntax", text: edn + "{:type :ok, :value [1 2}\n", fault: "line 2: expected a value or ]"},
		{name: "a key without a value", text: "{:type :ok, :value {:a}}\n", fault: "line 1: expected a value for the key :a"},
		{name: "unclosed inside", text: edn + "{:type :ok, :process 1\n" + edn, fault: "line 2: the record that begins here goes wrong on line 3"},
		{name: "unclosed string", text: "{:type :ok, :error \"x}\n" + edn + edn, fault: "line 1: the record that begins here is never closed"},
		{name: "lost its head", text: json + json[10:] + json, fault: "line 2: expected a JSON object or an EDN map"},
		{name: "lost its tail", text: json + "{ty\n" + json, fault: "line 2: expected a JSON object or an EDN map"},
		{name: "Python", text: "{'type': 'invoke', 'process': 1, 'f': 'read'}\n", fault: "line 1: expected a JSON object or an EDN map"},
		{name: "text after a record", text: json[:len(json)-1] + " oops\n", fault: "line 1: expected an operation"},
		{name: "no process", text: `{"type":"ok","f":"read"}`, fault: `no "process" field`},
		{name: "no type", text: "{:process 1, :f :read}", fault: `no "type" field`},
		{name: "two values", text: "{:type :ok :process 1 :f :read :value 1 :value 2}", fault: `two "value" fields`},
		{name: "unknown type", text: "{:type :okay, :process 1, :f :read}", fault: "type :okay is not invoke"},
		{name: "named process", text: `{"type":"ok","process":"p","f":"read"}`, fault: `process "p" is neither`},
		{name: "unknown type in columns", text: asColumns + "0 :okay :read 1\n", fault: "line 4: type :okay"},
		{name: "a damaged process", text: asColumns + "O :ok :read 1\n", fault: "line 4: process :O is neither"},
		{name: "a lost process", text: notations()["old log"] + "INFO jepsen.util - :ok :read 1\n", fault: "line 4: type :read is not"},
		{name: "a word before the first columns", text: "about " + asColumns, fault: "line 2: the operation stands bare, but other words precede the one on line 1"},
		{name: "an analysis after the log", text: notations()["old log"] + "Linearizable prefix was:\n" + asColumns, warning: "line 5 and 2 more"},
		{name: "short columns", text: "0 :invoke :read\n" + asColumns, fault: "line 1: the line ends too early"},
		{name: "too deep in JSON", text: `{"f":"read","value":` + strings.Repeat("[", 1e6), fault: "line 1: lists and maps nest deeper than the limit of 200"},
		{name: "too deep in EDN", text: "{:f :read :value " + strings.Repeat("#a #_(", 1e5), fault: "limit of 200"},
		{name: "too many values", text: "{:f :read :value " + strings.Repeat("#_0 ", maxRecordValues) + "1}", fault: "limit of 2000000 values"},
		{name: "cut JSON", text: json + json[:25], warning: "h: line 2 is cut off"},
		{name: "cut EDN", text: edn + "{:type :ok,\n :process 1", warning: "line 2 is cut off"},
		{name: "cut list", text: "[" + edn, warning: "cut off before the ]"},
		{name: "cut columns", text: asColumns + "0\t:invoke\t:cas\t[1", warning: "line 4 is cut off"},
		{name: "a number that may be cut", text: "0 :invoke :write 12", warning: "its value 12 may be cut off"},
		{name: "cut and padded", text: json + json[:25] + "\x00\x00\x00", warning: "line 2 is cut off"},
		{name: "another line", text: json + "hello\n", warning: "line 2 is not one of its operations"},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, warnings, err := readAll(strings.NewReader(c.text))
			expectOutcome(t, warnings, err, c.warning, c.fault)
		})
	}
}

// A killed writer can stop at any byte. What is left is never an error, and never
// holds an operation that was not written.
func TestAHistoryCutAnywhereIsItsBeginning(t *testing.T) {
	for notation, text := range notations() {
		for end := range len(text) {
			ops, _, err := readAll(strings.NewReader(text[:end]))
			beginning := strings.Join(strings.Split(threeOps, "; ")[:len(ops)], "; ")
			if got := gist(ops); len(ops) > 0 && err != nil || got != beginning {
				t.Errorf("%s: read %q and %v from %q", notation, got, err, text[:end])
			}
		}
	}
}

func TestRecordsThatStraddleTheWindow(t *testing.T) {
	const copies = 3000
	for _, text := range []string{asJSON, strings.ReplaceAll(asEDN, ", ", "\r\n "), strings.ReplaceAll(asEDN, "\n", " "), asColumns} {
		ops, warnings, err := readAll(strings.NewReader(strings.Repeat(text, copies)))
		if want := strings.Repeat("; "+threeOps, copies)[2:]; gist(ops) != want || warnings != nil || err != nil {
			t.Fatalf("read %d operations, %q and %v from copies of %q", len(ops), warnings, err, text)
		}
		if last, lines := ops[len(ops)-3], strings.Count(text, "\n"); last.Line != 1+(copies-1)*lines {
			t.Errorf("the last copy of %q is on line %d", text, last.Line)
		}
	}
}

func TestAFileWithoutClientsIsRefused(t *testing.T) {
	for _, text := range []string{"", "\n", "[]", "hello\n", addLine + "\n", ":nemesis :info :start nil\n"} {
		if _, _, err := ReadLog(strings.NewReader(text), "h"); !errors.Is(err, ErrNoOps) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

func TestLogKeepsEveryField(t *testing.T) {
	want := []Op{sampleOp(t, "é"), {Type: Info, Process: Nemesis, F: "start", Line: 9, Time: -1}}
	var log Log
	for i := range want {
		log.Append(&want[i])
	}
	for i, op := range slices.Backward(want) {
		if got := log.At(i, &Op{Node: "stale"}); !reflect.DeepEqual(got.AppendJSON(nil), op.AppendJSON(nil)) || got.Line != op.Line {
			t.Errorf("line %d is %+v, want %+v", i, got, op)
		}
	}
}
