package testfile

import (
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/nemesis"
)

// defined has a key on each of its five lines.
const defined = `system:
  name: kv
  image: kv:1
  ports: {client: 7000}
  client: [./client]
`

func TestAFileDefinesASystem(t *testing.T) {
	dir := t.TempDir()
	f, err := load(t, dir, defined+`  options: {sync: no}
  command:
    server: [kvd, 010, yes, " {{.Set.sync}} "]
    helper: helpd
  add-member: [kv, add, "{{.Member.IP}}"]
  remove-member: [kv, remove, "{{.Member.IP}}"]
matrix: {set: {sync: [always, never]}}
`)
	if err != nil || len(f.Tests) != 2 {
		t.Fatalf("got %+v, %v", f, err)
	}
	recipe, _ := f.Tests[1].Plan.Compile()
	test := recipe.Test(1)
	if d := test.Definition; d.Dir != dir || !slices.Equal(d.Processes[0].Command, []string{"kvd", "010", "yes", " {{.Set.sync}} "}) || d.Processes[1].Name != "helper" {
		t.Errorf("got %+v", d)
	}
	if test.System != "kv" || test.Settings["sync"] != "never" || !slices.Contains(test.Nemeses, nemesis.Reconfigure) || len(test.Untraced) == 0 {
		t.Errorf("got %+v", test)
	}
}

func TestAMistakeInADefinitionHasItsLine(t *testing.T) {
	for more, want := range map[string]string{
		"  comand: [kvd]":                            `line 6: unknown key "comand"`,
		"  command: kvd --port 7000":                 `line 6: command takes a list of arguments, since no shell reads it: write ["kvd", "--port", "7000"]`,
		"\tdata: /d":                                 "not tabs",
		"  data:\u00a0/d\n  nodes: 3":                "a no-break space",
		"  data:":                                    "line 6: data has no value",
		"  command: []":                              "line 6: command is empty",
		"  command:\n  - kvd\n  - {{.Name}}":         "line 8: command: put a value that opens with {{ in quotes",
		"  command: [kvd, --id={{.Name}}]":           "may need quotes",
		`  command: [kvd, "{{.Title}}"]`:             `line 6: system: command: in the template "{{.Title}}"`,
		`  command: [kvd, "{{name}}"]`:               "a template has .Name",
		"  env:\n    A: a\n    B: '{{.Set.b}}'":      `line 8: system: env.B: in the template`,
		"  env: [A=b]":                               "line 6: system.env takes keys with values",
		"  files:\n    a: |\n      x\n      {{.Ip}}": `line 7: system: files.a: in the template "{{.Ip}}"`,
		"  build: .":                                 "line 6: system: build: a system has an image or a build, not both",
		"  binary: kvd":                              "line 6: system: binary: it takes the place of an image",
		"  data: data":                               "line 6: system: data: it must be an absolute path",
		"  data: /.adochaos/x":                       "line 6: system: data:",
		"  ready: {port: 70000}":                     "line 6: ready.port: \"70000\" is not a whole number from 1 to 65535",
		"  ready: {http: health}":                    "line 6: system: ready.http: it takes a path",
		"  ready: {within: soon}":                    "line 6: ready.within: \"soon\" is not a length",
		"  add-member: [kv, add]":                    "line 6: system: add-member: it needs remove-member",
		"  trace: smr":                               `line 6: system: trace: unknown model "smr"`,
		"  timeout: 1m":                              "line 6: system: timeout:",
		"  options: {timeout: 1s}":                   "line 6: system: options.timeout:",
		"  time-limit: 5s":                           `line 6: "time-limit" is a key of the test`,
		"command: [kvd]":                             `line 6: "command" is a key of a system's definition`,
		"backend: sim":                               "line 6: backend: kv is a program of its own",
		"nemesis: disk":                              "line 6: nemesis: kv does not support disk",
		"nemesis: reconfigure":                       "line 6: nemesis: kv does not support reconfigure",
		"ending: quorum":                             "line 6: ending:",
		"  trace: none\nstrategy: guided":            "line 7: strategy: kv reports no trace",
	} {
		if _, err := load(t, t.TempDir(), defined+more+"\n"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", more, err, want)
		}
	}
}

func TestADefinitionNeedsItsKeys(t *testing.T) {
	for line := range strings.Lines(strings.TrimPrefix(defined, "system:\n")) {
		key, _, _ := strings.Cut(strings.TrimSpace(line), ":")
		if _, err := load(t, t.TempDir(), strings.Replace(defined, line, "", 1)); err == nil || !strings.Contains(err.Error(), "line 2: system: "+key+": ") {
			t.Errorf("without %s: got %v", key, err)
		}
	}
}
