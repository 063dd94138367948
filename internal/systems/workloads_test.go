package systems_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable/model"
	"github.com/adochaos/adochaos/internal/checker/progress"
	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/harness/shrink"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/systems"
	"github.com/adochaos/adochaos/internal/workloads"
)

// adoWorkloads leaves out register, which the other tests of this package use.
func adoWorkloads() []workloads.Kind {
	return slices.DeleteFunc(workloads.All(), func(k workloads.Kind) bool { return !k.ADO })
}

func exploring(system, bug string, workload workloads.Name) harness.Plan {
	p := buggy(system, bug)
	p.Workload = workload
	return p
}

func mustFind(t *testing.T, p harness.Plan) *results.Summary {
	t.Helper()
	found, runs := hunt(t, compile(t, p), 1, func(runs int) bool { return runs < 500 })
	if found == nil {
		t.Fatalf("not found in %d runs", runs)
	}
	return found
}

func TestEveryWorkloadRunsOnEverySystemThatReplicatesTheMachine(t *testing.T) {
	for _, w := range adoWorkloads() {
		t.Run(string(w.Name), func(t *testing.T) {
			t.Parallel()
			runner, crashes, seed := &harness.Runner{}, 0, uint64(0)
			for _, s := range systems.All() {
				if !s.Replicates {
					continue
				}
				recipe := compile(t, exploring(s.Name, "", w.Name))
				for range 2 {
					seed++
					summary := run(t, runner, recipe.Test(seed), harness.RunOptions{})
					if summary.Verdict != checker.Valid {
						t.Fatal(explain(summary))
					}
					crashes += summary.Faults[string(nemesis.ClientCrash)]
				}
			}
			if crashes == 0 {
				t.Error("no client was ever struck")
			}
		})
	}
}

func TestEveryWorkloadShowsABrokenProtocolToItsClients(t *testing.T) {
	for _, w := range adoWorkloads() {
		t.Run(string(w.Name), func(t *testing.T) {
			t.Parallel()
			p := exploring("raft", "ack-before-sync", w.Name)
			p.Checks, p.Nodes, p.Rate, p.Nemeses = []checker.Name{checker.Linearizable}, 3, 20, []nemesis.Name{nemesis.PowerLoss}
			if got := mustFind(t, p).Checks[checker.Linearizable]; len(got.Ops) == 0 {
				t.Errorf("no operations are given for: %s", got.Explanation)
			}
		})
	}
}

func TestARunOfAnyWorkloadReplaysAndReadsBack(t *testing.T) {
	for _, w := range adoWorkloads() {
		t.Run(string(w.Name), func(t *testing.T) {
			t.Parallel()
			opts := harness.RunOptions{Out: t.TempDir()}
			first := run(t, &harness.Runner{}, compile(t, exploring("raft", "", w.Name)).Test(7), opts)
			stored, err := harness.LoadTest(nil, first.Dir)
			if err != nil {
				t.Fatal(err)
			}
			second := run(t, &harness.Runner{}, stored, opts)
			for _, name := range []string{results.TestFile, results.HistoryFile, results.MethodsFile, results.TraceFile, results.FaultsFile} {
				a, _ := os.ReadFile(filepath.Join(first.Dir, name))
				b, _ := os.ReadFile(filepath.Join(second.Dir, name))
				if !bytes.Equal(a, b) || (len(a) == 0) != (name == results.MethodsFile && w.Objects == nil) {
					t.Errorf("%s has %d bytes, and %d in the replay", name, len(a), len(b))
				}
			}
			loaded, err := harness.Load(t.Context(), nil, first.Dir, nil)
			if err != nil {
				t.Fatal(err)
			}
			for name, want := range first.Checks {
				if got := loaded.Summary().Checks[name]; got.Verdict != checker.Valid || got.Summary != want.Summary {
					t.Errorf("read back, %s says %+v, and it said %+v", name, got, want)
				}
			}
		})
	}
}

func TestABugOfAWorkloadShrinks(t *testing.T) {
	for _, bug := range workloads.Bugs() {
		for _, w := range bug.Workloads {
			t.Run(bug.Name+"/"+string(w), func(t *testing.T) {
				t.Parallel()
				p, runner := exploring("raft", bug.Name, w), &harness.Runner{}
				found := mustFind(t, p)
				small, err := shrink.Shrink(t.Context(), compile(t, p).Test(found.Seed), shrink.Options{Runner: runner, Effort: 1})
				if err != nil {
					t.Fatal(err)
				}
				again, want := run(t, runner, small, harness.RunOptions{}), found.Findings()[0]
				if again.Checks[want.Check].Rule != want.Rule || again.Ops.Total() >= found.Ops.Total() || again.FaultCount() > found.FaultCount() {
					t.Errorf("%s\nwith %+v shrank to %s\nwith %+v", explain(found), found.Ops, explain(again), again.Ops)
				}
			})
		}
	}
}

func TestEachObjectHasFaultsAndInsideChecksOfItsOwn(t *testing.T) {
	p := exploring("raft", "forget-vote", workloads.KVLock)
	p.Checks = []checker.Name{checker.QTree, checker.ADO}
	for _, object := range []string{"data", "meta", "lock"} {
		t.Run(object, func(t *testing.T) {
			t.Parallel()
			recipe, runner := compile(t, p), &harness.Runner{}
			for seed := range uint64(500) {
				test := recipe.Test(seed)
				test.Schedule = test.Schedule.Aimed(object, false)
				if run(t, runner, test, harness.RunOptions{}).Verdict != checker.Invalid {
					continue
				}
				s := run(t, runner, test, harness.RunOptions{Out: t.TempDir()})
				stored, err := results.Load(s.Dir)
				if err != nil {
					t.Fatal(err)
				}
				for _, i := range stored.Incidents {
					if i.Type == history.FaultStart && i.Object != object {
						t.Errorf("a fault struck another object: %+v", i)
					}
				}
				if f := s.Findings()[0]; !strings.Contains(f.Explanation, "the object "+object) || f.Events[0].Object != object {
					t.Errorf("another object is blamed: %s", explain(s))
				}
				if d := stored.Diagram; d == nil || len(d.Steps) == 0 {
					t.Errorf("the messages that led there are %+v", d)
				}
				return
			}
			t.Error("the bug was not found")
		})
	}
}

// lostAnswer has a leader die when a follower has just stored an enqueue, and then drains the queue.
const lostAnswer = `
	nodes 3
	workload queue
	drop n2,n3 * voteRequest
	until elect n1
	pass
	wait 50ms
	enqueue 0 7 via n1
	until vote n2,n3
	kill n1
	await
	until commit n2,n3
	dequeue 0 via n2
	await
	dequeue 0 via n2
	await`

func TestEachKindOfCallDoesWhatItPromises(t *testing.T) {
	for calls, want := range map[workloads.Semantics]string{
		workloads.ExactlyOnce: "ok enqueue [0 7], ok dequeue [0 7], ok dequeue [0 nil]",
		workloads.AtMostOnce:  "info enqueue [0 7], ok dequeue [0 7], ok dequeue [0 nil]",
		workloads.AtLeastOnce: `info enqueue [0 7], ok enqueue [0 "7#2"], ok dequeue [0 7], ok dequeue [0 "7#2"]`,
	} {
		script := lostAnswer
		if calls != workloads.AtMostOnce {
			script = strings.Replace(script, "until commit n2,n3", "", 1)
		}
		var ends []string
		for _, op := range playToValid(t, "set calls="+string(calls)+script).Ops {
			if op.Type != history.Invoke {
				ends = append(ends, string(op.Type)+" "+string(op.F)+" "+op.Value.String())
			}
		}
		if got := strings.Join(ends, ", "); !strings.HasPrefix(got, want) {
			t.Errorf("%s: got %s, want %s", calls, got, want)
		}
	}
}

func TestAProtocolThatAppliesRetriesTwiceBreaksOnlyExactlyOnce(t *testing.T) {
	for calls, want := range map[workloads.Semantics]checker.Rule{workloads.ExactlyOnce: model.Duplicate, workloads.AtMostOnce: "", workloads.AtLeastOnce: ""} {
		script := "bug no-dedup\nset calls=" + string(calls) + strings.Replace(lostAnswer, "until commit n2,n3", "wait 1s", 1)
		if s := play(t, parse(t, script)).Summary; s.Checks[checker.Linearizable].Rule != want {
			t.Errorf("%s: %s", calls, explain(s))
		}
	}
}

// Each retry under a new id is one more entry for a log that takes some twenty a second.
func TestRetriesDoNotSwampASlowCluster(t *testing.T) {
	script := "nodes 4\nworkload lock\nset calls=at-least-once\nset batch=1\nset snapshot-every=2\nset latency=10ms\nset sync-time=25ms\nwait 2s"
	for owner := range 16 {
		script += fmt.Sprintf("\nlock %d %d via n1", owner, owner+1)
	}
	playToValid(t, script)
}

// A write takes over a timeout to pass down the first chain, and over four down the second.
func TestAHealedClusterMayTakeSeveralTimeoutsForEachAnswer(t *testing.T) {
	for _, nodes := range []int{7, 15} {
		for _, calls := range []workloads.Semantics{workloads.ExactlyOnce, workloads.AtMostOnce, workloads.AtLeastOnce} {
			playToValid(t, fmt.Sprintf("system chain-replication\nnodes %d\nworkload lock\nset calls=%s\n"+
				"set timeout=200ms\nset latency=20ms\nset sync-time=50ms\nwait 4s\nlock 0 1 via n1", nodes, calls))
		}
	}
}

func TestALockWhoseHolderDiedIsBlockedByDesign(t *testing.T) {
	for workload, call := range map[string]string{"lock": "lock", "kv-lock": "set"} {
		for kind, blocks := range map[string]bool{"cas": true, "ticket": true, "timeout": false} {
			p := playToValid(t, "workload "+workload+"\nset lock="+kind+"\nwait 1s\nfault client-crash die\n"+call+" 0 1 via n1\nawait")
			said := strings.Join(p.Summary.NotChecked(), "\n")
			if strings.Contains(said, "lock 0 is blocked by design: its holder, process 0, crashed") != blocks || p.Summary.FaultCount() != 1 {
				t.Errorf("%s with a %s lock, after %d faults, says %q", workload, kind, p.Summary.FaultCount(), said)
			}
		}
	}
}

// forgetful acknowledges a release that it never sends.
type forgetful struct{ client.Caller }

func (f forgetful) Call(t *loop.Task, c smr.Command, first node.ID, deadline time.Duration) client.Outcome {
	if strings.Contains(string(c), string(smr.Release)) {
		return client.Outcome{Status: client.Executed, Result: smr.Done, Node: first}
	}
	return f.Caller.Call(t, c, first, deadline)
}

func TestALockThatStaysTakenWithNoDeathFailsProgress(t *testing.T) {
	system := *lookup(t, "raft")
	sound := system.Client
	system.Client = func(opts client.Options) client.Caller { return forgetful{sound(opts)} }
	for _, w := range []workloads.Name{workloads.Lock, workloads.KVLock} {
		test := compile(t, harness.Plan{Test: harness.Test{
			Backend: harness.Sim, Workload: w, Nodes: 3, TimeLimit: settings.Duration(time.Second), Nemeses: []nemesis.Name{},
		}}).Test(1)
		if s := run(t, &harness.Runner{System: &system}, test, harness.RunOptions{}); s.Checks[checker.Progress].Rule != progress.NoService {
			t.Errorf("%s: %s", w, explain(s))
		}
	}
}

// A procedure is cut at each of its steps in turn, and others then use what it left behind.
func TestAProcedureMayDieOrStallAfterAnyStep(t *testing.T) {
	for header, calls := range map[string][]string{
		"workload two-phase-commit":          {"read 0", "transact 0 0 1", "transact 1 1 2", "read 0"},
		"workload kv-lock\nset lock=timeout": {"set 0 1", "set 0 2", "getmeta 0", "lookup 0", "set 0 3", "lookup 0"},
		"workload kv-lock-free":              {"set 0 1", "set 0 2", "getmeta 0", "lookup 0"},
		"workload transfer":                  {"deposit 0 9", "transfer 0 4", "read 0"},
	} {
		for _, shape := range []string{"die", "stall by=3s"} {
			struck := 0
			for step := range "012345" {
				script := "nodes 3\n" + header + "\n" + calls[0] + " via n1\nawait\nfault client-crash " + shape + " seed=" + string(rune('0'+step))
				for _, call := range calls[1:] {
					script += "\n" + call + " via n1\nwait 500ms"
				}
				struck += playToValid(t, script+"\nawait").Summary.FaultCount()
			}
			if struck < 4 {
				t.Errorf("%s: only %d clients were made to %s", header, struck, shape)
			}
		}
	}
}

func TestTransactionsGetThroughUnderAllFaults(t *testing.T) {
	recipe, committed := compile(t, harness.Plan{Test: harness.Test{Backend: harness.Sim, Workload: workloads.TwoPhaseCommit, Nodes: 3}}), 0
	for seed := range uint64(4) {
		committed += run(t, &harness.Runner{}, recipe.Test(seed), harness.RunOptions{}).Ops.OK
	}
	if committed < 400 {
		t.Errorf("only %d requests succeeded in four runs, which tests little", committed)
	}
}

func TestAStalledTransactionManagerIsFenced(t *testing.T) {
	p := playToValid(t, `
		nodes 3
		workload two-phase-commit
		read 0 via n1
		await
		fault client-crash stall by=3s seed=2   # with three votes for yes
		transact 0 0 1 via n1
		wait 100ms
		transact 0 0 2 via n1
		await`)
	if old, next := p.call(1), p.call(2); old.Type != history.Fail || !strings.Contains(old.Error, "replaced") || next.Type != history.OK {
		t.Errorf("the stalled transaction ended as %+v, and the next as %+v", old, next)
	}
}
