package results

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/history"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func begin(t *testing.T) *Writer {
	t.Helper()
	w, err := Create(t.TempDir(), "run")
	must(t, err)
	t.Cleanup(func() { _ = w.Close() })
	must(t, w.WriteTest([]byte(`{"format":1}`)))
	return w
}

func load(t *testing.T, dir string) *Run {
	t.Helper()
	run, err := Load(dir)
	must(t, err)
	return run
}

// step records the i-th write: its event, then its invocation.
func step(w *Writer, i int) (history.Event, history.Op) {
	at := time.Duration(i+1) * time.Millisecond
	e := history.Event{Time: at, Node: "n1", Op: history.Add, Round: history.NewRound(1, uint64(i+1)), Value: "a\nb", Parent: history.Root()}
	op := history.Op{Index: i, Time: at, Type: history.Invoke, Process: history.Process(i), F: history.Write, Value: history.Int(int64(i)), Line: i + 1}
	w.Event(&e)
	w.Op(&op)
	return e, op
}

func TestRunReadsBackAsWritten(t *testing.T) {
	w := begin(t)
	want := &Run{Dir: w.Dir(), Test: []byte("{\"format\":1}\n"), Complete: true}
	for i := range 3 {
		e, op := step(w, i)
		want.Events, want.Ops = append(want.Events, e), append(want.Ops, op)
	}
	want.Incidents = []history.Incident{
		{Time: 5, Type: history.FaultStart, Fault: 1, Nemesis: "kill", Nodes: []history.Node{"n1"}, Text: "killed n1"},
		{Time: 9, Type: history.Ended, Ops: 3, Events: 3},
	}
	for i := range want.Incidents {
		w.Incident(&want.Incidents[i])
	}
	// No Flush and no Close: Ended alone must put everything on disk.
	if got := load(t, w.Dir()); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestKilledWriterLeavesWholeLines(t *testing.T) {
	w := begin(t)
	const steps = 5000
	for i := range steps {
		step(w, i)
	}
	run := load(t, w.Dir())
	if len(run.Ops) == 0 || len(run.Events) < len(run.Ops) || run.Complete || len(run.Warnings) > 0 {
		t.Errorf("unflushed: %d ops, %d events, complete %v, warnings %q", len(run.Ops), len(run.Events), run.Complete, run.Warnings)
	}
	must(t, w.Flush())
	if run = load(t, w.Dir()); len(run.Ops) != steps || len(run.Events) != steps || run.Complete {
		t.Errorf("flushed: %d ops, %d events, complete %v", len(run.Ops), len(run.Events), run.Complete)
	}
}

func TestLineAfterCloseIsAnError(t *testing.T) {
	w := begin(t)
	must(t, w.Close())
	must(t, w.Close())
	step(w, 0)
	if !errors.Is(w.Err(), os.ErrClosed) {
		t.Errorf("Err() = %v", w.Err())
	}
}

func TestRunsSideBySideGetTheirOwnFolders(t *testing.T) {
	parent := filepath.Join(t.TempDir(), "new", "runs")
	dirs := make([]string, 20)
	var group sync.WaitGroup
	for i := range dirs {
		group.Go(func() { dirs[i], _ = MakeDir(parent, "raft") })
	}
	group.Wait()
	seen := map[string]bool{"": true}
	for _, dir := range dirs {
		if seen[dir] {
			t.Fatalf("folders: %q", dirs)
		}
		seen[dir] = true
	}
	for _, name := range []string{"", ".", "..", "../x", "a/b"} {
		if dir, err := MakeDir(parent, name); err == nil {
			t.Errorf("name %q made %s", name, dir)
		}
	}
}

func TestLogsStayInTheirFolderWhateverTheNodeIsCalled(t *testing.T) {
	w := begin(t)
	long := history.Node(strings.Repeat("é", 400))
	plain := []history.Node{"n1", "N1", "../../escape", "/abs", "..", "a\x00b", "%41", "-rf"}
	nodes := append([]history.Node{"", long, long + "x"}, plain...)
	for i, node := range nodes {
		w.Log(node, 1500*time.Millisecond, fmt.Sprintf("first %d\n9.000000 second\n", i))
	}
	must(t, w.Close())
	logs := map[history.Node][]LogLine{}
	must(t, ReadLogs(w.Dir(), func(l LogLine) { logs[l.Node] = append(logs[l.Node], l) }))
	if len(logs) != len(nodes) {
		t.Errorf("%d logs for %d nodes", len(logs), len(nodes))
	}
	for i, node := range plain {
		at := 1500 * time.Millisecond
		want := []LogLine{{node, at, fmt.Sprintf("first %d", i+3)}, {node, at, "9.000000 second"}}
		if !reflect.DeepEqual(logs[node], want) {
			t.Errorf("log of %q: %v", node, logs[node])
		}
	}
}
