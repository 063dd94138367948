package etcdraft

import (
	"fmt"

	"go.etcd.io/raft/v3/raftpb"

	"github.com/adochaos/adochaos/internal/protocols/smr"
)

func (r *replica) apply(entries []*raftpb.Entry) {
	changed := false
	for _, e := range entries {
		r.trace.applied(e)
		r.applied = e.GetIndex()
		switch command := smr.Command(e.GetData()); {
		case e.GetType() == raftpb.EntryConfChangeV2:
			change, _ := readChange(e)
			r.config, changed = r.raft.ApplyConfChange(change), true
		case command != "":
			if result, ok := r.machine.Apply(command); ok {
				r.waiting.Answer(r.env, command, result)
			}
		}
	}
	// A new member ignores a snapshot that does not name it, so each change needs one.
	if changed || r.applied >= r.snapshotAt+r.snapshotEvery {
		r.store.compact(r.applied, r.config, []byte(r.machine.Snapshot()), r.snapshotEvery/4)
		r.snapshotAt = r.applied
	}
}

func (r *replica) restore(s *raftpb.Snapshot) {
	about := s.GetMetadata()
	machine, err := smr.Restore(smr.Snapshot(s.GetData()))
	if err != nil {
		r.env.Halt(fmt.Errorf("the snapshot at index %d is damaged: %w", about.GetIndex(), err))
	}
	r.machine, r.config, r.applied, r.snapshotAt = machine, about.GetConfState(), about.GetIndex(), about.GetIndex()
	r.trace.restored(about)
}
