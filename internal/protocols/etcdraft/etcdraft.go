// Package etcdraft is a thin node around go.etcd.io/raft/v3, which is not modified.
// The library is Raft with no clock, network or disk of its own. It is fed messages
// and ticks, and answers each with a Ready: what to store, send and apply. This
// package carries that out on a node.Env, so the library runs in the simulator too.
//
// trace.go is the whole instrumentation, and the rest is what any user of the
// library has to write.
package etcdraft

import (
	"fmt"
	"log"
	"strings"

	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"

	"github.com/adochaos/adochaos/internal/protocols/membership"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// replica is one node.
type replica struct {
	env node.Env
	options
	raft  *raft.RawNode
	store *store
	trace tracer
	// draining is set while a Ready is being handled.
	draining bool

	// machine and config are the state after the entry at applied.
	machine *smr.Machine
	config  *raftpb.ConfState
	applied uint64
	// snapshotAt is the index of the latest snapshot.
	snapshotAt uint64

	// silence counts the ticks without a leader, and at patience the node campaigns.
	silence, patience int
	waiting           smr.Calls[call]
	// goal holds the voters that a leader was asked for, if any.
	goal node.Set
}

func boot(env node.Env, opts options) *replica {
	r := &replica{env: env, options: opts, store: openStore(env, opts.members)}
	r.trace = tracer{report: env.Report, log: r.store, scheme: opts.scheme}
	r.trace.started(membership.Config{Voters: opts.members})
	r.restore(r.store.snapshot())
	var err error
	r.raft, err = raft.NewRawNode(&raft.Config{
		ID: uint64(env.Self()), Storage: r.store, Applied: r.applied,
		ElectionTick: ticksPerTimeout, HeartbeatTick: 1, CheckQuorum: true, PreVote: opts.preVote, StepDownOnRemoval: true,
		MaxSizePerMsg: opts.messageBytes, MaxCommittedSizePerReady: wire.MaxSize, MaxInflightMsgs: 256,
		// The disk answers later, and the node goes on meanwhile.
		AsyncStorageWrites: true,
		Logger:             &raft.DefaultLogger{Logger: log.New(logWriter{env}, "", 0)},
	})
	must(err)
	r.resetElection()
	r.setTick()
	r.drain()
	return r
}

// Receive implements node.Node.
func (r *replica) Receive(from node.ID, m wire.Message) {
	e, ok := m.(*envelope)
	if !ok {
		return
	}
	message, err := e.open()
	if err != nil {
		r.env.Log(fmt.Sprintf("dropping a message of %v: %v", from, err))
		return
	}
	r.step(message)
	r.heard(message)
}

func (r *replica) step(m *raftpb.Message) {
	// The library refuses a removed node's replies, and proposals while there is no
	// leader. Both are as good as lost.
	_ = r.raft.Step(m)
	r.drain()
}

// drain handles all that the library has to say. Call it after each call to the library.
func (r *replica) drain() {
	if r.draining {
		return
	}
	r.draining = true
	for r.raft.HasReady() {
		rd := r.raft.Ready()
		r.trace.ready(&rd, r.raft.BasicStatus().GetTerm())
		if rd.SoftState != nil && rd.RaftState != raft.StateLeader {
			r.goal = 0
		}
		for _, m := range rd.Messages {
			r.dispatch(m)
		}
		r.serveReads(rd.ReadStates)
	}
	r.draining = false
}

func (r *replica) dispatch(m *raftpb.Message) {
	switch to := m.GetTo(); to {
	case raft.LocalAppendThread:
		if !raft.IsEmptySnap(m.GetSnapshot()) {
			r.restore(m.GetSnapshot())
		}
		r.store.save(m, func() { r.respond(m) })
	case raft.LocalApplyThread:
		r.apply(m.GetEntries())
		r.respond(m)
	case uint64(r.env.Self()):
		r.step(m)
	default:
		r.env.Send(node.ID(to), seal(m))
		if m.GetType() == raftpb.MsgSnap {
			// Until it hears this the leader sends nothing more. If the snapshot is lost,
			// the follower rejects the next entries and gets another.
			r.raft.ReportSnapshot(to, raft.SnapshotFinish)
		}
	}
}

// respond releases the messages that had to wait until the work in m was done.
func (r *replica) respond(m *raftpb.Message) {
	for _, response := range m.GetResponses() {
		r.dispatch(response)
	}
}

type logWriter struct{ env node.Env }

func (w logWriter) Write(line []byte) (int, error) {
	w.env.Log(strings.TrimSuffix(string(line), "\n"))
	return len(line), nil
}

// must is for errors that only a mistake in this package or the library can cause.
func must(err error) {
	if err != nil {
		panic(err)
	}
}
