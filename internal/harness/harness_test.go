package harness

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/systems"
)

// plan takes words of the form field=text.
func plan(words string) (Plan, error) {
	p := Plan{Test: Test{Backend: Sim}}
	for _, word := range strings.Fields(words) {
		field, text, _ := strings.Cut(word, "=")
		if err := p.Set(Field(field), text); err != nil {
			return p, err
		}
	}
	_, err := p.Compile()
	return p, err
}

func mustTest(t *testing.T, words string, explore bool, seed uint64) *Test {
	t.Helper()
	p, err := plan(words)
	if err != nil {
		t.Fatal(err)
	}
	p.Explore = explore
	recipe, _ := p.Compile()
	return recipe.Test(seed)
}

func TestAMistakeNamesItsFieldAndItsCause(t *testing.T) {
	for words, want := range map[string]string{
		"system=rafft":                   `system: .*"raft"`,
		"nodes=0":                        "nodes: ",
		"nodes=five":                     "nodes: ",
		"rate=NaN":                       "rate: ",
		"time-limit=-1s":                 "time-limit: .*above zero",
		"nemesis=partiton":               `nemesis: .*"partition"`,
		"nemesis=all,kill":               "nemesis: .*stand alone",
		"nemesis=byzantine":              "nemesis: raft does not support byzantine: choose from partition, kill",
		"checks=none":                    "checks: .*no verdict",
		"bug=local-reed":                 `bug: .*"local-read"`,
		"set=reconfig=jiont":             "set: .*joint",
		"set=batch":                      "set: ",
		"set=latency=1s":                 "set: timeout must be",
		"backend=docker set=latency=1ms": "set: only the simulator",
		"system=flexible-paxos set=q1=2 set=q2=2": "set: ",
		"system=pbft nodes=3":                     "nodes: .*3f+1",
		"strategy=lucky":                          "strategy: ",
		"workload=bank concurrency=three":         "concurrency: ",
	} {
		_, err := plan(words)
		before, after, _ := strings.Cut(want, ".*")
		if _, ok := errors.AsType[*FieldError](err); !ok || !strings.HasPrefix(err.Error(), before) || !strings.Contains(err.Error(), after) {
			t.Errorf("%s: got %v, want %s", words, err, want)
		}
	}
}

func TestAllLeavesOutWhatTheEngineLacks(t *testing.T) {
	p := Plan{Lacking: []nemesis.Name{nemesis.Packet}}
	if recipe, err := p.Compile(); err != nil || slices.Contains(recipe.Usual().Nemeses, nemesis.Packet) {
		t.Errorf("got %v", err)
	}
	p.Nemeses = p.Lacking
	if _, err := p.Compile(); err == nil || !strings.Contains(err.Error(), "doctor") {
		t.Errorf("asked for by name, it gives %v", err)
	}
}

func TestASearchDrawsOnlyWhatWasLeftBlank(t *testing.T) {
	sizes, lengths, timeouts := map[int]bool{}, map[string]bool{}, map[string]bool{}
	for seed := range uint64(50) {
		free := mustTest(t, "", true, seed)
		sizes[free.Nodes], lengths[free.TimeLimit.String()], timeouts[free.Settings["timeout"]] = true, true, true
		fixed := mustTest(t, "nodes=4 time-limit=3s set=timeout=250ms rate=7 concurrency=6", true, seed)
		if fixed.Nodes != 4 || fixed.TimeLimit.Std() != 3*time.Second || fixed.Settings["timeout"] != "250ms" || fixed.Rate != 7 || fixed.Concurrency != 6 {
			t.Fatalf("got %+v", fixed)
		}
		if !reflect.DeepEqual(free, mustTest(t, "", true, seed)) {
			t.Fatal("one seed gave two tests")
		}
	}
	if len(sizes) < 3 || len(lengths) < 10 || len(timeouts) < 3 {
		t.Errorf("drew only %v, %v and %v", sizes, lengths, timeouts)
	}
}

// deaf is a node that answers nothing and reports nothing.
type deaf struct{}

func (deaf) Receive(node.ID, wire.Message)     {}
func (deaf) Request(node.Client, wire.Message) {}
func (deaf) Timeout(node.Timer)                {}

type mute struct{ node.Env }

func (mute) Report(history.Event) {}

// raftWith returns Raft with another way to boot a node.
func raftWith(boot func(node.Protocol, node.Env) node.Node) *systems.System {
	system, _ := systems.Lookup("raft")
	build := system.Protocol
	system.Protocol = func(spec node.Spec) (node.Protocol, error) {
		p, err := build(spec)
		return node.Protocol{Messages: p.Messages, Boot: func(env node.Env) node.Node { return boot(p, env) }}, err
	}
	return system
}

func TestARunIsNeverValidByDefault(t *testing.T) {
	for name, c := range map[string]struct {
		words string
		boot  func(node.Protocol, node.Env) node.Node
		want  checker.Verdict
	}{
		"nothing succeeds":     {"checks=linearizable", func(node.Protocol, node.Env) node.Node { return deaf{} }, checker.Unknown},
		"it never serves":      {"", func(node.Protocol, node.Env) node.Node { return deaf{} }, checker.Invalid},
		"the trace is missing": {"nemesis=none", func(p node.Protocol, env node.Env) node.Node { return p.Boot(mute{env}) }, checker.Unknown},
		"a node panics":        {"checks=crash", func(node.Protocol, node.Env) node.Node { panic("broken") }, checker.Invalid},
	} {
		s, err := (&Runner{System: raftWith(c.boot)}).Run(t.Context(), mustTest(t, "time-limit=2s "+c.words, false, 1), RunOptions{Out: t.TempDir()})
		if err != nil || s.Verdict != c.want {
			t.Errorf("%s: got %+v, %v", name, s, err)
		}
	}
}

func TestAnInterruptedRunIsJudgedOnWhatThereIs(t *testing.T) {
	for words, want := range map[string]checker.Verdict{"": checker.Unknown, "bug=overlapping-reconfig": checker.Invalid} {
		ctx, interrupt := context.WithCancel(t.Context())
		s, err := new(Runner).Run(ctx, mustTest(t, "time-limit=1h "+words, false, 1), RunOptions{Out: t.TempDir(), Progress: func(s Status) {
			if s.Broken || s.Elapsed > time.Minute {
				interrupt()
			}
		}})
		if interrupt(); err != nil || s.Verdict != want || s.Ops.OK == 0 || s.Seconds > 61 || !slices.Contains(s.Reasons, "it was interrupted") {
			t.Fatalf("got %+v, %v", s, err)
		}
		if _, err := os.Stat(filepath.Join(s.Dir, results.ReportFile)); err != nil {
			t.Error(err)
		}
	}
}

func TestAnExplanationNamesTheFaultsInForce(t *testing.T) {
	s, err := new(Runner).Run(t.Context(), mustTest(t, "bug=local-read nemesis=partition", false, 1), RunOptions{})
	if got := s.Checks[checker.Linearizable]; err != nil || len(got.Ops) == 0 || !strings.Contains(strings.Join(got.Faults, ""), "cut ") {
		t.Errorf("got %+v, %v", got, err)
	}
}
