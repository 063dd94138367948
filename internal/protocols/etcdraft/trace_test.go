package etcdraft

import (
	"fmt"
	"slices"
	"testing"

	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"

	"github.com/adochaos/adochaos/internal/history"
)

func entry(term, index uint64) *raftpb.Entry { return &raftpb.Entry{Term: &term, Index: &index} }

func TestWhatAReadyReports(t *testing.T) {
	commit := func(index uint64) *raftpb.HardState { return &raftpb.HardState{Commit: &index} }
	// The node is in term 3, and its log holds [1,1] and [2,2].
	for _, c := range []struct {
		name  string
		ready raft.Ready
		want  []string
	}{
		{"an entry builds on the stored log", raft.Ready{Entries: []*raftpb.Entry{entry(3, 3)}}, []string{"add [3,3] [2,2]"}},
		{
			"entries replace the log's end, and one of them is committed",
			raft.Ready{Entries: []*raftpb.Entry{entry(3, 2), entry(3, 3)}, HardState: commit(2)},
			[]string{"add [3,2] [1,1]", "add [3,3] [3,2]", "commit [3,2]"},
		},
		{"an older term's entry is no commit", raft.Ready{HardState: commit(2)}, nil},
		{
			"an entry builds on a snapshot",
			raft.Ready{
				Snapshot: &raftpb.Snapshot{Metadata: &raftpb.SnapshotMetadata{Term: new(uint64(3)), Index: new(uint64(9))}},
				Entries:  []*raftpb.Entry{entry(3, 10)}, HardState: commit(9),
			},
			[]string{"add [3,10] [3,9]", "commit [3,9]"},
		},
		{
			"a new leader",
			raft.Ready{SoftState: &raft.SoftState{RaftState: raft.StateLeader}, Entries: []*raftpb.Entry{entry(3, 3), entry(3, 4)}},
			[]string{"elect 3 [2,2]", "add [3,3] [2,2]", "add [3,4] [3,3]"},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			log := raft.NewMemoryStorage()
			must(log.Append([]*raftpb.Entry{entry(1, 1), entry(2, 2)}))
			var got []string
			trace := tracer{log: log, report: func(e history.Event) {
				if got = append(got, fmt.Sprint(e.Op, " ", e.Round)); !e.Parent.IsZero() {
					got[len(got)-1] += fmt.Sprint(" ", e.Parent)
				}
			}}
			if trace.ready(&c.ready, 3); !slices.Equal(got, c.want) {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}
