package outsidetest

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/systems"
	"github.com/adochaos/adochaos/internal/workloads"
)

func catalog() *systems.Catalog {
	return &systems.Catalog{Program: "toy", Systems: []systems.System{systems.Outside(toy())}}
}

func TestMain(m *testing.M) { Main(m, catalog()) }

func toyPlan() harness.Plan { return harness.Plan{Test: harness.Test{Catalog: catalog()}} }

func TestNoTraceLineIsLostToAKill(t *testing.T) {
	Need(t)
	t.Parallel()
	const word = `a b; $(reboot) "c"`
	plan := toyPlan()
	plan.Settings = settings.Values{"word": word}
	moment := settings.Duration(20 * time.Millisecond)
	for range 20 {
		plan.Schedule = append(plan.Schedule, nemesis.Strike{
			On:     &nemesis.Trigger{Op: history.Add, Skip: 5},
			Faults: []nemesis.Fault{{Nemesis: nemesis.Pause, For: 2 * moment}},
		}, nemesis.Strike{Wait: moment, Faults: []nemesis.Fault{{Nemesis: nemesis.Kill, For: moment}}})
	}
	s, err := Run(t, plan, "nemesis=kill,pause rate=0 concurrency=3 time-limit=4s")
	if err != nil || s.Verdict != checker.Valid || s.Checks[checker.QTree].Verdict != checker.Valid || s.OutsideOnly || s.Faults["kill"] == 0 || s.Faults["pause"] == 0 {
		t.Fatalf("got %+v, %v", s, err)
	}
	if log, _ := os.ReadFile(filepath.Join(s.Dir, results.LogsDir, "n1.log")); !strings.Contains(string(log), fmt.Sprintf(`n1 has the arguments ["" %q]`, word)) {
		t.Errorf("the log is %s", log)
	}

	if err := os.Truncate(filepath.Join(s.Dir, results.TraceFile), 0); err != nil {
		t.Fatal(err)
	}
	stored, err := harness.Load(t.Context(), catalog(), s.Dir, nil)
	if err != nil || stored.Summary().Verdict != checker.Unknown || stored.Summary().OutsideOnly {
		t.Errorf("with its trace emptied, got %+v, %v", stored.Summary(), err)
	}
}

func TestAFlawGetsItsVerdict(t *testing.T) {
	for flaw, want := range map[string]struct {
		verdict checker.Verdict
		text    string
	}{
		"silent":   {checker.Valid, "only the outside was checked"},
		"forking":  {checker.Invalid, "qtree"},
		"crashing": {checker.Invalid, `n1 died by itself: it exited with code 7, after the line "out of luck"`},
		"starved":  {checker.Unknown, "ran out of memory"},
		"fading":   {checker.Unknown, "no node reported a commit after that"},
		"buffered": {checker.Unknown, "ended in the middle of an event"},
		"client":   {checker.Unknown, "the client is broken: it panicked: a slip"},
	} {
		t.Run(flaw, func(t *testing.T) {
			Need(t)
			t.Parallel()
			// The closing write is the fifth.
			plan := toyPlan()
			for value := range int64(4) {
				plan.Script = append(plan.Script, workloads.Step{Client: int(value), Node: 1, Call: workloads.Call{F: history.Write, Value: value + 1}})
			}
			s, err := Run(t, plan, "nemesis=none time-limit=1s set=timeout=2s set=flaw="+flaw)
			if err != nil {
				t.Fatal(err)
			}
			first := s.Findings()[0]
			if got := fmt.Sprint(s.Reasons, s.NotChecked(), first.Check, first.Explanation); s.Verdict != want.verdict || !strings.Contains(got, want.text) {
				t.Errorf("got %v: %s", s.Verdict, got)
			}
			stored, err := harness.Load(t.Context(), catalog(), s.Dir, nil)
			if err != nil || stored.Summary().Verdict != s.Verdict || stored.Summary().OutsideOnly != s.OutsideOnly {
				t.Errorf("read back, got %+v, %v", stored.Summary(), err)
			}
		})
	}
}

func TestANodeThatIsNeverReadyEndsTheRun(t *testing.T) {
	for flaw, want := range map[string][]string{
		"stillborn": {"n1 did not become ready: it exited with code 1", "Its log ends:", "cannot read toy.conf"},
		"loopback":  {"n1 was not ready within 5s", "listen on 0.0.0.0"},
		"detaching": {"n1 did not become ready: it exited with code 0", "foreground"},
		"missing":   {`has no program "no-such-probe"`},
	} {
		t.Run(flaw, func(t *testing.T) {
			Need(t)
			t.Parallel()
			s, err := Run(t, toyPlan(), "nemesis=none concurrency=1 set=flaw="+flaw)
			for _, text := range want {
				if s != nil || err == nil || !strings.Contains(err.Error(), text) {
					t.Errorf("got %+v, %v; want %q", s, err, text)
				}
			}
		})
	}
}

func TestABadImageIsAMistakeInThePlan(t *testing.T) {
	Need(t)
	dir := t.TempDir()
	for _, c := range []struct{ image, dockerfile, want string }{
		{image: "adochaos-no-such-image:1", want: "run docker pull adochaos-no-such-image:1"},
		{image: "Not An Image", want: "is not the name of an image"},
		{dockerfile: "FROM scratch\nCOPY missing /\n", want: "COPY missing"},
		{dockerfile: "FORM scratch\n", want: "FORM"},
	} {
		plan := toyPlan()
		plan.Definition = toy()
		if plan.Definition.Image = c.image; c.image == "" {
			plan.Definition.Build = dir
		}
		if err := os.WriteFile(filepath.Join(dir, "Dockerfile"), []byte(c.dockerfile), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := Run(t, plan, "nemesis=none")
		if _, placed := errors.AsType[*harness.FieldError](err); !placed || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
