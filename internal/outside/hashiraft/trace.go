package hashiraft

import (
	"errors"
	"fmt"
	"io"

	"github.com/hashicorp/raft"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// tracer is a raft.LogStore that reports what goes into the one that it wraps.
// docs/instrumenting.md walks through it.
type tracer struct {
	raft.LogStore
	snapshots raft.SnapshotStore
	node      history.Node
	// out must take each line in one piece, from any goroutine, as an os.File does.
	out io.Writer
}

// StoreLog implements raft.LogStore.
func (t *tracer) StoreLog(entry *raft.Log) error { return t.StoreLogs([]*raft.Log{entry}) }

// StoreLogs implements raft.LogStore. Every node reports every entry. State() cannot
// tell whose entry it is, because another goroutine may change it at any moment.
func (t *tracer) StoreLogs(entries []*raft.Log) error {
	if len(entries) == 0 {
		return nil
	}
	parent, err := t.roundAt(entries[0].Index - 1)
	if err != nil {
		return err
	}
	for _, e := range entries {
		if err := t.report(history.Event{Op: history.Add, Round: roundOf(e), Value: valueOf(e), Parent: parent}); err != nil {
			return err
		}
		parent = roundOf(e)
	}
	return t.LogStore.StoreLogs(entries)
}

// committed is for an entry whose Apply has succeeded, before the client hears of it.
// That happens only where the entry was proposed, and only in the entry's own term.
func (t *tracer) committed(e *raft.Log) error {
	return t.report(history.Event{Op: history.Commit, Round: roundOf(e)})
}

// roundAt names the entry at index, which may survive only as the end of a snapshot.
func (t *tracer) roundAt(index uint64) (history.Round, error) {
	if index == 0 {
		return history.Root(), nil
	}
	var e raft.Log
	if err := t.GetLog(index, &e); !errors.Is(err, raft.ErrLogNotFound) {
		return roundOf(&e), err
	}
	snapshots, err := t.snapshots.List()
	for _, s := range snapshots {
		if s.Index == index {
			return history.NewRound(s.Term, s.Index), nil
		}
	}
	return history.Round{}, errors.Join(fmt.Errorf("entry %d is neither in the log nor the end of a snapshot", index), err)
}

func roundOf(e *raft.Log) history.Round { return history.NewRound(e.Term, e.Index) }

func valueOf(e *raft.Log) string {
	switch e.Type {
	case raft.LogCommand:
		return smr.Digest(e.Data)
	case raft.LogConfiguration:
		return history.ConfigValue
	default:
		return history.NoopValue
	}
}

func (t *tracer) report(e history.Event) error {
	e.Node = t.node
	_, err := t.out.Write(append(e.AppendJSON([]byte(history.TracePrefix)), '\n'))
	return err
}
