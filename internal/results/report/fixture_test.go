package report

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/results"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// story makes up the records of a three-node cluster, a step at a time.
type story struct {
	results.Run
	// text is put in every name and value.
	text   string
	rng    *rand.Rand
	now    time.Duration
	epoch  uint64
	leader history.Node
	// tip is the round that the leader builds on, at the position length.
	tip    history.Round
	length uint64
	// state is the last value written.
	state history.Value
}

func newStory(t testing.TB, text string) *story {
	s := &story{text: text, rng: rand.New(rand.NewPCG(1, 2)), tip: history.Root()}
	s.Dir, s.Complete = t.TempDir(), true
	s.Test = fmt.Appendf(nil, "{\"format\":1,\"system\":\"raft%s\"}", text)
	s.Summary = &results.Summary{
		System: "raft" + text, Backend: "sim" + text, Workload: "register" + text, Seed: 7, Nodes: 3,
		Replay: "adochaos replay run" + text, Faults: map[string]int{}, Checks: map[checker.Name]checker.Result{},
	}
	s.elect()
	return s
}

func (s *story) node(i uint64) history.Node { return history.Node(fmt.Sprint("n", i%3+1, s.text)) }

func (s *story) tick() time.Duration {
	s.now += time.Duration(500+s.rng.IntN(5000)) * time.Microsecond
	return s.now
}

func (s *story) event(e history.Event) {
	e.Time, e.Node = s.tick(), s.leader
	s.Events = append(s.Events, e)
}

func (s *story) elect() {
	s.epoch++
	s.leader = s.node(s.epoch)
	s.event(history.Event{Op: history.Elect, Round: history.NewRound(s.epoch), Parent: s.tip})
}

func (s *story) add() {
	s.length++
	round := history.NewRound(s.epoch, s.length)
	s.event(history.Event{Op: history.Add, Round: round, Parent: s.tip, Value: fmt.Sprint("w", s.length, s.text)})
	s.tip = round
}

func (s *story) op(kind history.OpType, f history.Func, value history.Value) {
	s.Ops = append(s.Ops, history.Op{
		Index: len(s.Ops), Time: s.tick(), Type: kind, Process: history.Process(len(s.Ops) / 2 % 4), F: f,
		Value: history.List(history.String("k"+s.text), value), Node: s.leader,
	})
	if kind == history.OK {
		s.Summary.Ops.OK++
	}
}

// write runs n writes from invocation to commit.
func (s *story) write(n int) {
	for range n {
		s.state = history.String(fmt.Sprint(len(s.Ops), s.text))
		s.op(history.Invoke, history.Write, s.state)
		s.add()
		s.event(history.Event{Op: history.Commit, Round: s.tip, Voters: []history.Node{s.leader, s.node(s.epoch + 1)}})
		s.op(history.OK, history.Write, s.state)
	}
}

// failOver cuts the leader off, lets it go on with work, and elects another that
// has not seen any of that.
func (s *story) failOver(work func()) {
	s.Summary.Faults["partition"+s.text]++
	fault := history.Incident{
		Time: s.tick(), Type: history.FaultStart, Fault: int(s.epoch), Nemesis: "partition" + s.text, Shape: "leader" + s.text,
		Nodes: []history.Node{s.leader}, Text: "cut off " + string(s.leader),
	}
	s.Incidents = append(s.Incidents, fault)
	tip, length := s.tip, s.length
	work()
	s.tip, s.length = tip, length
	s.elect()
	s.write(3)
	fault.Time, fault.Type = s.tick(), history.FaultStop
	s.Incidents = append(s.Incidents, fault)
}

// staleRead returns an old value, and reports that as the check would.
func (s *story) staleRead() {
	old := s.state
	s.write(1)
	s.op(history.Invoke, history.Read, history.Value{})
	s.op(history.OK, history.Read, old)
	key := history.String("k" + s.text)
	s.Summary.Checks[checker.Linearizable] = checker.Result{
		Verdict: checker.Invalid, Rule: "stale-read", Explanation: "A read returned an overwritten value." + s.text,
		Time: s.now, Key: &key, Ops: s.Ops[len(s.Ops)-4:], Faults: []string{"none" + s.text}, Warnings: []string{"made up" + s.text},
	}
}

// report has the real qtree check judge the trace, and returns the page's path.
func (s *story) report(t testing.TB) string {
	must(t, writeRun(&s.Run, s.judge()))
	return filepath.Join(s.Dir, results.ReportFile)
}

func (s *story) judge() Inside {
	check := qtree.New(qtree.Options{Model: qtree.SMR})
	for i := range s.Events {
		check.Event(&s.Events[i])
	}
	s.Summary.Checks[checker.QTree] = check.Result(true)
	s.Summary.Verdict, s.Summary.Seconds = checker.Valid, s.now.Seconds()
	for _, result := range s.Summary.Checks {
		s.Summary.Verdict = s.Summary.Verdict.Worse(result.Verdict)
	}
	return Inside{Trees: check.Trees()}
}

// validStory has a dead branch of two nodes between two stretches of n writes.
func validStory(t testing.TB, text string, n int) *story {
	s := newStory(t, text)
	s.write(n)
	s.failOver(func() { s.add(); s.add() })
	s.write(n)
	return s
}

// forkedStory then loses a committed write, and goes on for n more.
func forkedStory(t testing.TB, text string, n int) *story {
	s := validStory(t, text, n)
	s.failOver(func() { s.write(1) })
	s.write(n)
	return s
}

func read(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func writeRun(run *results.Run, in Inside) error {
	return WriteRun(filepath.Join(run.Dir, results.ReportFile), run, in)
}
