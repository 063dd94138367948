package adochaos_test

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/adochaos/adochaos"
)

// solo keeps the state on n1 alone, with a slot for each command.
type solo struct {
	env     *adochaos.Env
	machine adochaos.Machine
	slots   int
	// each, if set, runs before each command.
	each func(*adochaos.Env)
}

func soloProtocol(each func(*adochaos.Env)) adochaos.Protocol {
	return adochaos.Protocol{
		Name: "solo", Nodes: 2, Options: map[string]string{"recover": "true"},
		Boot: func(env *adochaos.Env, records [][]byte) adochaos.Node {
			n := &solo{env: env, each: each}
			if env.Option("recover") == "true" {
				for _, record := range records {
					n.machine.Apply(adochaos.Command(record))
				}
				n.slots = len(records)
			}
			return n
		},
	}
}

func (n *solo) Receive(adochaos.NodeID, []byte) {}
func (n *solo) Timeout(adochaos.Timer)          {}

func (n *solo) Request(r adochaos.Request) {
	if n.env.Self() != 1 {
		r.Refuse(1)
		return
	}
	if n.each != nil {
		n.each(n.env)
	}
	if r.Command.ReadOnly() {
		n.env.Sync(func() { r.Reply(n.machine.Read(r.Command)) })
		return
	}
	n.slots++
	slot := strconv.Itoa(n.slots)
	// A slot that was lost in a crash is proposed again, which takes a round of its own.
	round := adochaos.Round{1 + n.env.Rand().Uint64N(1<<60)}
	n.env.ReportAdd(slot, round, nil, r.Command)
	n.env.Store([]byte(r.Command))
	n.env.Sync(func() {
		n.env.ReportCommit(slot, round)
		r.Reply(n.machine.Apply(r.Command))
	})
}

// spy is a test that keeps its own failure.
type spy struct {
	testing.TB
	said string
}

func (s *spy) Errorf(format string, args ...any) { s.said = fmt.Sprintf(format, args...) }

func (s *spy) Fatal(args ...any) {
	s.said = fmt.Sprint(args...)
	runtime.Goexit()
}

// complaint returns why Test fails.
func complaint(t *testing.T, system adochaos.System, flags ...string) string {
	s, done := &spy{TB: t}, make(chan struct{})
	go func() {
		defer close(done)
		adochaos.Test(s, system, append(flags, "--out="+t.TempDir())...)
	}()
	<-done
	return s.said
}

func TestACorrectProtocolIsValidAndLeavesNothing(t *testing.T) {
	out := t.TempDir()
	found := adochaos.Search(t, soloProtocol(nil), "--seeds=40", "--out="+out)
	if left, _ := os.ReadDir(out); found.Verdict != adochaos.Valid || found.Runs != 40 || len(left) > 0 {
		t.Errorf("found %+v, and left %v", found, left)
	}
}

func TestLostStateIsCaughtFromOutsideAndFromInside(t *testing.T) {
	for trace, check := range map[adochaos.Trace]string{adochaos.NoTrace: "linearizable", adochaos.Slots: "qtree"} {
		p := soloProtocol(nil)
		p.Trace = trace
		found := adochaos.Search(t, p, "--set=recover=false", "--nemesis=kill", "--checks="+check, "--out="+t.TempDir())
		if found.Verdict != adochaos.Invalid || found.Check != check || found.Rule == "" || !strings.Contains(found.Explanation, "-args replay "+found.Dir) {
			t.Errorf("%s found %+v", check, found)
		}
		if _, err := os.Stat(filepath.Join(found.Dir, "report.html")); err != nil {
			t.Error(err)
		}
	}
}

func TestSlotsAreValidWhenNothingIsLost(t *testing.T) {
	p := soloProtocol(nil)
	p.Trace = adochaos.Slots
	adochaos.Test(t, p, "--seeds=10", "--nemesis=pause,partition", "--out="+t.TempDir())
}

func TestAnOptionMayBeNamedLikeAWorkloads(t *testing.T) {
	var got string
	p := soloProtocol(func(env *adochaos.Env) { got = env.Option("keys") })
	p.Options["keys"] = "rsa"
	adochaos.Test(t, p, "--seeds=3", "--set=keys=ed25519", "--nemesis=none", "--out="+t.TempDir())
	if got != "ed25519" {
		t.Errorf("the node got %q", got)
	}
}

func TestAMisusedEnvIsACrashThatSaysWhy(t *testing.T) {
	for want, misuse := range map[string]func(*adochaos.Env){
		"n9, which is no member":  func(e *adochaos.Env) { e.Send(9, nil) },
		"there is no timer 8":     func(e *adochaos.Env) { e.SetTimer(8, 0) },
		`the option "mode"`:       func(e *adochaos.Env) { e.Option("mode") },
		"[1 2 3 4 5] is no round": func(e *adochaos.Env) { e.ReportCommit("", adochaos.Round{1, 2, 3, 4, 5}) },
	} {
		said := strings.Join(strings.Fields(complaint(t, soloProtocol(misuse), "--nemesis=none")), " ")
		if !strings.Contains(said, "crash") || !strings.Contains(said, want) {
			t.Errorf("want a crash with %q, got %s", want, said)
		}
	}
}

func TestAFailureThatDoesNotRepeatStillFails(t *testing.T) {
	first := true
	said := complaint(t, soloProtocol(func(*adochaos.Env) {
		if first {
			first = false
			panic("only once")
		}
	}))
	if !strings.Contains(said, "is invalid") || !strings.Contains(strings.Join(strings.Fields(said), " "), "not deterministic") {
		t.Error(said)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	t.Setenv("ADOCHAOS_DISPATCHED", "")
	for _, c := range []struct {
		want   string
		change func(*adochaos.Protocol)
		flags  string
	}{
		{want: "a name takes", change: func(p *adochaos.Protocol) { p.Name = "../x" }},
		{want: "no Boot", change: func(p *adochaos.Protocol) { p.Boot = nil }},
		{want: "no Trace 9", change: func(p *adochaos.Protocol) { p.Trace = 9 }},
		{want: `option "timeout"`, change: func(p *adochaos.Protocol) { p.Options["timeout"] = "1s" }},
		{want: `"kil"`, change: func(p *adochaos.Protocol) { p.Nemeses = []string{"kil"} }},
		{want: "does not support pause", change: func(p *adochaos.Protocol) { p.Nemeses = []string{"kill"} }, flags: "--nemesis=pause"},
		{want: "--seeds", flags: "--sedes=3"},
		{want: "at least 1", flags: "--seeds=0"},
		{want: "is no flag", flags: "raft"},
		{want: "recover", flags: "--set=recovr=false"},
		{want: "adochaos.Dispatch", flags: "--backend=docker"},
	} {
		p := soloProtocol(nil)
		if c.change != nil {
			c.change(&p)
		}
		if said := complaint(t, p, strings.Fields(c.flags)...); !strings.Contains(said, c.want) {
			t.Errorf("want %q in %q", c.want, said)
		}
	}
}

func TestAMachineRunsACommandOnceAndSurvivesASnapshot(t *testing.T) {
	var m, restored adochaos.Machine
	m.Apply("c1.1 write k 1")
	m.Apply("c2.1 write k 2")
	if err := restored.Restore(m.Snapshot()); err != nil {
		t.Fatal(err)
	}
	restored.Apply("c1.1 write k 1")
	if got := restored.Read("c3.1 read k"); got != "2" || !slices.Equal(restored.Snapshot(), m.Snapshot()) {
		t.Errorf("a repeated write left %q", got)
	}
	if restored.Restore([]byte("\xff")) == nil {
		t.Error("nonsense was restored")
	}
}
