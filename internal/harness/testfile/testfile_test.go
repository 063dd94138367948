package testfile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
)

// load reads a campaign and compiles its tests, as the command does.
func load(t testing.TB, dir, text string) (*File, error) {
	t.Helper()
	path := filepath.Join(dir, "campaign.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	f, err := ReadCampaign(nil, path)
	for i := 0; err == nil && i < len(f.Tests); i++ {
		_, err = f.Tests[i].Plan.Compile()
		err = f.Tests[i].Blame(err)
	}
	return f, err
}

const sample = `# Défauts
budget: 90
seed: 1_000
nemesis: [partition, kill]
matrix:
  nodes: [3, 5]
tests:
  - &joint
    set: {reconfig: joint}
  - <<: *joint
    nodes: 4
    expect: invalid
    matrix:
      nemesis: [[pause, clock], none]
      set:
        batch: [1]
`

func TestAMatrixGivesEveryCombination(t *testing.T) {
	f, err := load(t, t.TempDir(), sample)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, test := range f.Tests {
		got = append(got, fmt.Sprint(test.Plan.Nodes, test.Plan.Nemeses, test.Plan.Settings, test.ExpectInvalid))
	}
	want := []string{
		"3 [partition kill] map[reconfig:joint] false", "5 [partition kill] map[reconfig:joint] false",
		"4 [pause clock] map[batch:1 reconfig:joint] true", "4 [] map[batch:1 reconfig:joint] true",
	}
	if !slices.Equal(got, want) || f.Budget.Std() != 90*time.Second || *f.Seed != 1000 {
		t.Errorf("got %q and %+v", got, f)
	}
}

func TestHowAFileWasSavedChangesNothing(t *testing.T) {
	dir := t.TempDir()
	want, _ := load(t, dir, sample)
	windows := strings.ReplaceAll(sample, "\n", "\r\n")
	texts := []string{windows, "\ufeff" + windows, "---\n" + sample[strings.Index(sample, "\n")+1:] + "---\n"}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			text, _ := unicode.UTF16(order, mark).NewEncoder().String(windows)
			texts = append(texts, text)
		}
	}
	for _, text := range texts {
		if got, err := load(t, dir, text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%.12q…: got %+v, %v", text, got, err)
		}
	}
}

func TestAScheduleReadsAsInTestJSON(t *testing.T) {
	f, err := load(t, t.TempDir(), `schedule:
  - wait: 1s
    on: {op: commit, fresh: true, skip: 2}
    faults:
      - {nemesis: packet, shape: loss, nodes: [n1, n3], rate: 0.5, for: 2s}`)
	second := settings.Duration(time.Second)
	want := nemesis.Schedule{{
		Wait: second, On: &nemesis.Trigger{Op: history.Commit, Fresh: true, Skip: 2},
		Faults: []nemesis.Fault{{Nemesis: nemesis.Packet, Shape: nemesis.Loss, Nodes: node.SetOf(1, 3), Rate: 0.5, For: 2 * second}},
	}}
	if err != nil || !reflect.DeepEqual(f.Tests[0].Plan.Schedule, want) {
		t.Errorf("got %+v, %v", f, err)
	}
}

func TestAMistakeIsRefusedWithItsLine(t *testing.T) {
	for _, c := range []struct {
		text string
		line int
		want string
	}{
		{"", 0, "empty"},
		{"nodes: 3\n# D\xe9fauts", 2, "save the file as UTF-8"},
		{"- raft", 1, "keys with values"},
		{"nodes: 3\n\tseeds: 2", 2, "not YAML"},
		{"# A test\nsystem:\u00a0raft\nnodes: 3", 3, "line 2: a no-break space"},
		{"nodes: 3\nbudgte: 1m", 2, `"budget"`},
		{"nodes: 3\nnodes: 5", 2, "twice"},
		{"nodes: 3\n---\nnodes: 5", 3, "second document"},
		{"seeds: 2\nnodes: [3, 5]", 2, "matrix"},
		{"seeds: 2\nnodes:", 2, "not nothing"},
		{"\nseeds: -1", 2, "whole number"},
		{"\nfail-fast: maybe", 2, "true or false"},
		{"\nexpect: failure", 2, "valid or invalid"},
		{"\nset: batch=1", 2, "keys with values"},
		{"tests: []", 1, "one or more"},
		{"tests:\n  - nodes: 3\n  - budget: 1m", 3, "budget"},
		{"tests:\n  - nodes: 3\n    system: raft\n    nemesis: twins", 4, "does not support"},
		{"backend: docker\nset:\n  batch: 1\n  latency: 1ms", 4, "only the simulator"},
		{"matrix:\n  seeds: [1]", 2, "matrix key"},
		{"matrix:\n  nodes: []", 2, "no value"},
		{"matrix:\n  bug:\n    - local-read\n    - local-reed", 4, `"local-read"`},
		{"matrix:\n  set:\n    reconfig:\n      - joint\n      - both", 5, "both"},
		{"tests:\n  - system: raft\n  - {system: cheap-paxos, matrix: {bug: all}}", 3, "no cell"},
		{"system: rafts\nmatrix: {bug: all}", 1, `"raft"`},
		{"schedule:\n  - wait: 1s\n    faults:\n      - nemesis: kill\n        untl: 1", 5, `"until"`},
		{"schedule:\n  - on:\n      op: add\n      skip: few", 4, "skip"},
		{"schedule:\n  - wait: 1s\n  - wait: soon", 3, "wait"},
		{"schedule:\n  - wait: 1s\n  - faults: [{nemesis: kill, aim: chief}]", 3, "chief"},
		{"tests:\n  - &a\n    <<: *a", 3, "keys"},
	} {
		_, err := load(t, t.TempDir(), c.text)
		if e, ok := errors.AsType[*history.InputError](err); !ok || e.Line != c.line || e.File == "" || !strings.Contains(e.Err.Error(), c.want) {
			t.Errorf("%q: got %v, want line %d and %s", c.text, err, c.line, c.want)
		}
	}
}

func FuzzCampaign(f *testing.F) {
	f.Add(sample)
	f.Add("schedule: [{on: {op: add}, faults: {nemesis: kill}}]")
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, text string) {
		file, err := load(t, dir, text)
		if _, placed := errors.AsType[*history.InputError](err); err != nil && !placed || err == nil && len(file.Tests) > maxCells {
			t.Errorf("got %v", err)
		}
	})
}
