package hashiraft

import (
	"io"

	"github.com/hashicorp/raft"

	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// machine is an smr.Machine as a raft.FSM.
type machine struct{ state *smr.Machine }

func newMachine() *machine { return &machine{smr.NewMachine()} }

// applied is what Apply returns.
type applied struct {
	entry *raft.Log
	// result is empty if the command was skipped, because its client had moved on.
	result smr.Result
}

// Apply implements raft.FSM, which dictates the type of the result.
func (m *machine) Apply(entry *raft.Log) any {
	result, _ := m.state.Apply(smr.Command(entry.Data))
	return applied{entry, result}
}

// Snapshot implements raft.FSM.
func (m *machine) Snapshot() (raft.FSMSnapshot, error) { return snapshot(m.state.Snapshot()), nil }

// Restore implements raft.FSM.
func (m *machine) Restore(source io.ReadCloser) error {
	data, err := io.ReadAll(source)
	if err != nil {
		return err
	}
	state, err := smr.Restore(smr.Snapshot(data))
	if err == nil {
		m.state = state
	}
	return err
}

type snapshot smr.Snapshot

// Persist implements raft.FSMSnapshot. The library cancels the sink after an error.
func (s snapshot) Persist(sink raft.SnapshotSink) error {
	if _, err := io.WriteString(sink, string(s)); err != nil {
		return err
	}
	return sink.Close()
}

// Release implements raft.FSMSnapshot.
func (snapshot) Release() {}
