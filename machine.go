package adochaos

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// Command is a client's operation, as text that is fit for JSON. What the text says is for a
// [Machine] alone to read, and may change. A client that gets no answer sends the same Command
// again, perhaps to another node.
type Command string

// ReadOnly reports whether the command leaves a [Machine] as it is.
func (c Command) ReadOnly() bool { return smr.Command(c).ReadOnly() }

// Result is what a [Command] returns.
type Result string

// Machine is the state that a [Protocol] replicates. It knows the commands of every
// workload, so a protocol has only to put them in order. The zero Machine is empty.
// To copy one, Restore its Snapshot.
type Machine struct{ state *smr.Machine }

func (m *Machine) inner() *smr.Machine {
	if m.state == nil {
		m.state = smr.NewMachine()
	}
	return m.state
}

// Apply executes c or, if it has done so before, returns the same result again. If c's client
// has gone on to a later command, it does nothing, and nobody waits for the result.
func (m *Machine) Apply(c Command) Result {
	result, _ := m.inner().Apply(smr.Command(c))
	return Result(result)
}

// Read executes a ReadOnly command and keeps no record of it, for reads that bypass the log.
func (m *Machine) Read(c Command) Result {
	if !c.ReadOnly() {
		panic(fmt.Sprintf("%q is not read-only, so it must be applied", c))
	}
	return Result(m.inner().Execute(smr.Command(c)))
}

// Snapshot returns the state. Equal states have equal snapshots, whose encoding may change
// from one release to the next.
func (m *Machine) Snapshot() []byte { return []byte(m.inner().Snapshot()) }

// Restore replaces the state by a snapshot's. No bytes are the empty state.
func (m *Machine) Restore(snapshot []byte) error {
	state, err := smr.Restore(smr.Snapshot(snapshot))
	if err != nil {
		return fmt.Errorf("this is no snapshot of a Machine: %w", err)
	}
	m.state = state
	return nil
}
