package hashiraft

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/hashicorp/raft"

	"github.com/adochaos/adochaos/internal/protocols/smr"
)

func newTracer(out io.Writer) *tracer {
	return &tracer{LogStore: raft.NewInmemStore(), snapshots: raft.NewInmemSnapshotStore(), node: "n1", out: out}
}

func TestEntriesAreReportedUnderTheirParents(t *testing.T) {
	var out bytes.Buffer
	trace := newTracer(&out)
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	check(trace.StoreLog(&raft.Log{Term: 1, Index: 1, Type: raft.LogConfiguration}))
	check(trace.StoreLogs([]*raft.Log{{Term: 2, Index: 2, Type: raft.LogNoop}, {Term: 2, Index: 3, Data: []byte("x")}}))
	// A new leader replaces the end of the log, and then sends a snapshot.
	check(trace.DeleteRange(3, 3))
	check(trace.StoreLog(&raft.Log{Term: 3, Index: 3, Type: raft.LogNoop}))
	_, err := trace.snapshots.Create(1, 9, 4, raft.Configuration{}, 1, nil)
	check(err)
	check(trace.StoreLog(&raft.Log{Term: 5, Index: 10, Type: raft.LogNoop}))
	want := `adochaos:{"node":"n1","op":"add","round":[1,1],"value":"config","parent":0}
adochaos:{"node":"n1","op":"add","round":[2,2],"value":"noop","parent":[1,1]}
adochaos:{"node":"n1","op":"add","round":[2,3],"value":"` + smr.Digest([]byte("x")) + `","parent":[2,2]}
adochaos:{"node":"n1","op":"add","round":[3,3],"value":"noop","parent":[2,2]}
adochaos:{"node":"n1","op":"add","round":[5,10],"value":"noop","parent":[4,9]}
`
	if out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
	if err := trace.StoreLog(&raft.Log{Term: 5, Index: 20}); err == nil || !strings.Contains(err.Error(), "entry 19") {
		t.Errorf("after a gap: %v", err)
	}
}

func TestWhatCannotBeReportedIsNotStored(t *testing.T) {
	reader, closed := io.Pipe()
	reader.Close()
	trace := newTracer(closed)
	err := trace.StoreLog(&raft.Log{Term: 1, Index: 1})
	if last, _ := trace.LastIndex(); err == nil || last != 0 {
		t.Errorf("the log ends at %d, with the error %v", last, err)
	}
}
