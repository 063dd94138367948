package harness

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness/diagram"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/systems"
)

// storeFailure stores the first run of a search that is invalid, and reads it back.
func storeFailure(t *testing.T, runner *Runner, words string) *results.Run {
	t.Helper()
	for seed := range uint64(200) {
		test := mustTest(t, words, true, seed)
		if s, err := runner.Run(t.Context(), test, RunOptions{}); err != nil || s.Verdict != checker.Invalid {
			continue
		}
		s, err := runner.Run(t.Context(), test, RunOptions{Out: t.TempDir()})
		if err != nil {
			t.Fatal(err)
		}
		run, err := results.Load(s.Dir)
		if err != nil || run.Diagram == nil {
			t.Fatalf("%s has no diagram: %v", words, err)
		}
		return run
	}
	t.Fatalf("%s never fails", words)
	return nil
}

func TestADiagramHoldsTheEvidenceAndTheQuorumsBehindIt(t *testing.T) {
	for _, words := range []string{
		"bug=vote-by-length checks=qtree", "system=paxos bug=ignore-votes", "system=hotstuff bug=no-lock", "system=pbft bug=small-quorum",
	} {
		run := storeFailure(t, &Runner{}, words)
		steps := run.Diagram.Steps
		if len(steps) < 4 || len(steps) > 50 {
			t.Fatalf("%s: %d steps; %s", words, len(steps), run.Diagram.Missing)
		}
		for _, e := range run.Summary.Findings()[0].Events {
			at := slices.IndexFunc(steps, func(s results.Step) bool {
				return s.Blamed && s.Node == e.Node && slices.ContainsFunc(s.Events, func(o results.StepEvent) bool {
					return o.Blamed && o.Event.Op == e.Op && o.Event.Round == e.Round
				})
			})
			if at < 0 {
				t.Fatalf("%s: no step reports %+v", words, e)
			}
			for _, voter := range e.Voters {
				// HotStuff's replicas hear of a quorum from its leader.
				if voter != e.Node && !strings.Contains(words, "hotstuff") && !slices.ContainsFunc(steps[:at+1], func(s results.Step) bool {
					return s.Node == e.Node && s.Got != nil && s.Got.From == voter
				}) {
					t.Errorf("%s: nothing from %s leads to %+v", words, voter, e)
				}
			}
		}
		for i, s := range steps {
			if s.Got != nil && s.Got.Step != nil && (steps[*s.Got.Step].Node != s.Got.From || steps[*s.Got.Step].Time > s.Got.Sent || s.Got.Sent > s.Time) {
				t.Errorf("%s: step %d gets %+v from %+v", words, i, s.Got, steps[*s.Got.Step])
			}
		}
	}
}

func TestADiagramOfAStaleReadShowsWhoAnsweredWithoutAsking(t *testing.T) {
	run := storeFailure(t, &Runner{}, "bug=local-read nemesis=partition")
	evidence := run.Summary.Checks[checker.Linearizable].Ops
	read := evidence[len(evidence)-1]
	last := run.Diagram.Steps[len(run.Diagram.Steps)-1]
	if last.Node != read.Node || last.Cause != results.ByRequest || !strings.Contains(last.Got.Fields, read.Command) || len(last.Answers) != 1 {
		t.Errorf("the read is %+v, and the last step %+v", read, last)
	}
	if !slices.ContainsFunc(run.Diagram.Steps, func(s results.Step) bool {
		return slices.ContainsFunc(s.Lost, func(l results.Loss) bool { return slices.Contains(l.To, read.Node) })
	}) {
		t.Errorf("no message is shown to miss %s", read.Node)
	}
}

func TestAReportIsRebuiltWithItsDiagram(t *testing.T) {
	dir := storeFailure(t, &Runner{}, "bug=vote-by-length").Dir
	path := filepath.Join(dir, results.ReportFile)
	rebuild := func() (page []byte, warnings string) {
		stored, err := Load(t.Context(), nil, dir, nil)
		if err != nil || os.Remove(path) != nil || stored.Write(t.Context()) != nil {
			t.Fatal("cannot rebuild the report: ", err)
		}
		page, _ = os.ReadFile(path)
		return page, strings.Join(stored.Warnings(), "\n")
	}
	section := func(page []byte) []byte {
		_, rest, _ := bytes.Cut(page, []byte(`<section id="messages">`))
		rest, _, _ = bytes.Cut(rest, []byte("</section>"))
		return rest
	}
	first, _ := os.ReadFile(path)
	if again, _ := rebuild(); !bytes.Contains(section(first), []byte("voteRequest")) || !bytes.Equal(section(first), section(again)) {
		t.Errorf("the diagram was %s\nand is %s", section(first), section(again))
	}
	for text, want := range map[string]string{
		"{\n\"format\":1,":                          "messages.json: line 2: not JSON",
		`{"format":1,"steps":[{"got":{"step":7}}]}`: "step 0 follows from step 7",
	} {
		if err := results.WriteFile(dir, results.MessagesFile, []byte(text)); err != nil {
			t.Fatal(err)
		}
		if page, warnings := rebuild(); !strings.Contains(warnings, want) || len(section(page)) > 0 || !bytes.Contains(page, []byte("verdict invalid")) {
			t.Errorf("%s: the warnings are %q", text, warnings)
		}
	}
}

// touchy panics at every 50th message of its cluster.
type touchy struct {
	node.Node
	count *int
}

func (n touchy) Receive(from node.ID, m wire.Message) {
	if *n.count++; *n.count%50 == 0 {
		panic("touched")
	}
	n.Node.Receive(from, m)
}

func TestADiagramOfACrashEndsInItUnlessTheReplayDiffers(t *testing.T) {
	for _, leaky := range []bool{false, true} {
		system, _ := systems.Lookup("raft")
		build, count, builds := system.Protocol, 0, 0
		system.Protocol = func(spec node.Spec) (node.Protocol, error) {
			if count = 0; leaky {
				builds++
				count = 7 * builds
			}
			p, err := build(spec)
			return node.Protocol{Messages: p.Messages, Boot: func(env node.Env) node.Node { return touchy{p.Boot(env), &count} }}, err
		}
		run := storeFailure(t, &Runner{System: system}, "nemesis=none checks=crash time-limit=2s")
		d := run.Diagram
		if leaky {
			if len(d.Steps) > 0 || !strings.Contains(d.Missing, "not deterministic") {
				t.Errorf("a replay that differs gives %+v", d)
			}
			continue
		}
		crash := run.Incidents[slices.IndexFunc(run.Incidents, func(i history.Incident) bool { return i.Type == history.Crashed })]
		if last := d.Steps[len(d.Steps)-1]; !last.Blamed || last.Node != crash.Nodes[0] || last.Time != crash.Time || last.Got.Step == nil {
			t.Errorf("the crash is %+v, and the last step %+v", crash, last)
		}
	}
}

func TestARecorderChangesNoRun(t *testing.T) {
	for _, system := range systems.All() {
		p, err := plan("time-limit=3s system=" + system.Name)
		if err != nil {
			// It does not run in the simulator.
			continue
		}
		recipe, _ := p.Compile()
		test, runner, first := recipe.Test(4), &Runner{}, &results.Run{}
		// A steady run sends every message through its encoding, which a replay does not.
		test.Steady = len(system.Name)%2 == 0
		s, err := runner.Run(t.Context(), test, RunOptions{
			Event: func(e *history.Event) { first.Events = append(first.Events, *e) },
			Op:    func(op *history.Op) { first.Ops = append(first.Ops, *op) },
		})
		if err != nil || s.Ops.Total() == 0 {
			t.Fatalf("%s: got %+v, %v", system.Name, s, err)
		}
		end := results.Finding{Result: checker.Result{Time: first.Ops[len(first.Ops)-1].Time}}
		recorder := diagram.NewRecorder(first, end, time.Hour)
		built, _ := runner.lookup(test)
		err = runner.replay(t.Context(), &run{test: test, records: newRecords(test, built, nil)}, 0, recorder)
		if d := recorder.Diagram(); err != nil || len(d.Steps) == 0 {
			t.Errorf("%s: %s, %v", system.Name, d.Missing, err)
		}
	}
}
