package etcdraft

import (
	"math"

	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wal"
)

// store is the library's own storage in memory, behind a write-ahead log. A record of
// that log is a MsgStorageAppend, so its snapshot, entries and vote last or are lost together.
type store struct {
	*raft.MemoryStorage
	wal *wal.Log[envelope]
}

// openStore gives every node the first members, those that join later too, since they
// may be sent the log from its start.
func openStore(env node.Env, members node.Set) *store {
	s := &store{MemoryStorage: raft.NewMemoryStorage()}
	first := &raftpb.ConfState{}
	for id := range members.All() {
		first.Voters = append(first.Voters, uint64(id))
	}
	must(s.ApplySnapshot(&raftpb.Snapshot{Metadata: &raftpb.SnapshotMetadata{ConfState: first}}))
	s.wal = wal.Open(env, func(record *envelope) error {
		m, err := record.open()
		if err != nil {
			return err
		}
		return s.take(m)
	})
	return s
}

func (s *store) take(m *raftpb.Message) error {
	if !raft.IsEmptySnap(m.GetSnapshot()) {
		if err := s.ApplySnapshot(m.GetSnapshot()); err != nil {
			return err
		}
	}
	if state := (&raftpb.HardState{Term: m.Term, Vote: m.Vote, Commit: m.Commit}); !raft.IsEmptyHardState(state) {
		if err := s.SetHardState(state); err != nil {
			return err
		}
	}
	return s.Append(m.GetEntries())
}

// save stores a MsgStorageAppend, and calls then once it and all before it are durable.
func (s *store) save(m *raftpb.Message, then func()) {
	must(s.take(m))
	record := seal(&raftpb.Message{Snapshot: m.Snapshot, Entries: m.Entries, Term: m.Term, Vote: m.Vote, Commit: m.Commit})
	if record.encoded != "" {
		s.wal.Append(*record)
	}
	s.wal.Sync(then)
}

func (s *store) snapshot() *raftpb.Snapshot {
	snapshot, err := s.Snapshot()
	must(err)
	return snapshot
}

// compact replaces the log up to index by state. The last keep entries of it stay in
// memory, so that a follower that is only just behind needs no snapshot.
func (s *store) compact(index uint64, config *raftpb.ConfState, state []byte, keep uint64) {
	snapshot, err := s.CreateSnapshot(index, config, state)
	must(err)
	hard, _, err := s.InitialState()
	must(err)
	whole := &raftpb.Message{Snapshot: snapshot, Term: hard.Term, Vote: hard.Vote, Commit: hard.Commit}
	first, err := s.FirstIndex()
	must(err)
	last, err := s.LastIndex()
	must(err)
	if index < last {
		whole.Entries, err = s.Entries(index+1, last+1, math.MaxUint64)
		must(err)
	}
	if index >= first+keep {
		must(s.Compact(index - keep))
	}
	s.wal.Reset()
	s.wal.Append(*seal(whole))
	s.wal.Sync(nil)
}
