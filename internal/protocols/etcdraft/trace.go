package etcdraft

import (
	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/membership"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// tracer reports what the library does. docs/instrumenting.md walks through it.
type tracer struct {
	report func(history.Event)
	log    raft.Storage
	scheme membership.Scheme
	// committed is the highest commit index seen since the node started.
	committed uint64
}

// ready must see each Ready before any of it is stored or sent. term is the node's own.
func (t *tracer) ready(rd *raft.Ready, term uint64) {
	elected := rd.SoftState != nil && rd.RaftState == raft.StateLeader
	// Followers report their entries too, each under its parent in their own log.
	for _, e := range rd.Entries {
		add := history.Event{Op: history.Add, Round: roundOf(e), Value: valueOf(e), Parent: t.roundAt(rd, e.GetIndex()-1)}
		if elected && e.GetTerm() == term && add.Parent.Part(0) < term {
			t.report(history.Event{Op: history.Elect, Round: history.NewRound(term), Parent: add.Parent})
		}
		if e.GetType() == raftpb.EntryConfChangeV2 {
			_, config := readChange(e)
			add.Config = membership.Describe(t.scheme, config)
		}
		t.report(add)
	}
	// The commit index may rest on an older term's entry, for which no quorum voted in
	// that term. Such an entry joins the trunk as an ancestor.
	if commit := rd.GetCommit(); commit > t.committed {
		t.committed = commit
		if round := t.roundAt(rd, commit); round.Part(0) == term {
			t.report(history.Event{Op: history.Commit, Round: round})
		}
	}
}

// roundAt names the entry at index, in the log as it will be once rd is stored.
func (t *tracer) roundAt(rd *raft.Ready, index uint64) history.Round {
	if len(rd.Entries) > 0 && index >= rd.Entries[0].GetIndex() {
		return roundOf(rd.Entries[index-rd.Entries[0].GetIndex()])
	}
	if last := rd.Snapshot.GetMetadata(); index == last.GetIndex() {
		return roundOf(last)
	}
	term, err := t.log.Term(index)
	must(err)
	return history.NewRound(term, index)
}

// place is an entry, or the last entry of a snapshot.
type place interface {
	GetTerm() uint64
	GetIndex() uint64
}

// roundOf gives [0, 0] for the empty log, and that is the root.
func roundOf(p place) history.Round { return history.NewRound(p.GetTerm(), p.GetIndex()) }

func valueOf(e *raftpb.Entry) string {
	switch {
	case e.GetType() != raftpb.EntryNormal:
		return history.ConfigValue
	case len(e.GetData()) == 0:
		return history.NoopValue
	default:
		return smr.Digest(e.GetData())
	}
}

// The rest is optional. It ties the state machine to the trunk, and tells the nemesis
// who the members are.

func (t *tracer) started(first membership.Config) {
	t.report(history.Event{Op: history.Configure, Round: history.Root(), Config: membership.Describe(t.scheme, first)})
}

func (t *tracer) applied(e *raftpb.Entry) {
	t.report(history.Event{Op: history.Apply, Round: roundOf(e), Value: valueOf(e)})
}

func (t *tracer) restored(last *raftpb.SnapshotMetadata) {
	t.report(history.Event{Op: history.Restore, Round: roundOf(last)})
}
