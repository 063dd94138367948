package wal

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// machine has a disk whose writes finish when the test says so.
type machine struct {
	node.Env
	data   []byte
	done   func(error)
	writes int
}

type note struct{ text string }

func (n *note) Code(c *wire.Coder) { wire.String(c, &n.text) }

type halted struct{ cause error }

func (m *machine) Disk() node.Disk       { return m }
func (m *machine) Log(string)            {}
func (m *machine) Halt(cause error)      { panic(halted{cause}) }
func (m *machine) Load() ([]byte, error) { return bytes.Clone(m.data), nil }

func (m *machine) Append(data []byte, done func(error)) {
	m.data, m.done = append(m.data, data...), done
	m.writes++
}

func (m *machine) Replace(data []byte, done func(error)) {
	m.data = nil
	m.Append(data, done)
}

func (m *machine) finish(err error) {
	done := m.done
	m.done = nil
	done(err)
}

func halts(do func()) (cause error) {
	defer func() {
		if p := recover(); p != nil {
			cause = p.(halted).cause
		}
	}()
	do()
	return nil
}

func (m *machine) open() (l *Log[note], records []string, err error) {
	err = halts(func() {
		l = Open(m, func(record *note) error {
			records = append(records, record.text)
			return nil
		})
	})
	return l, records, err
}

func (m *machine) write(l *Log[note], records ...string) {
	for _, r := range records {
		l.Append(note{r})
	}
	l.Sync(nil)
	m.finish(nil)
}

// written returns a log, with where each record ends. One record ends in zeros itself.
func written() (data []byte, records []string, ends []int) {
	m := &machine{}
	l, _, _ := m.open()
	records = []string{"first", "", "zeros\x00\x00", "last"}
	for _, r := range records {
		m.write(l, r)
		ends = append(ends, len(m.data))
	}
	return m.data, records, ends
}

func TestATornWriteLosesOnlyItself(t *testing.T) {
	data, records, ends := written()
	for kept := range len(data) + 1 {
		whole, _ := slices.BinarySearch(ends, kept+1)
		for _, zeros := range []int{0, len(data) - kept} {
			m := &machine{data: append(bytes.Clone(data[:kept]), make([]byte, zeros)...)}
			l, got, err := m.open()
			if err != nil || !slices.Equal(got, records[:whole]) {
				t.Fatalf("%d bytes and %d zeros give %q, %v", kept, zeros, got, err)
			}
			m.write(l, "after")
			if _, got, err := m.open(); err != nil || !slices.Equal(got, append(slices.Clip(records[:whole]), "after")) {
				t.Fatalf("a write after %d bytes and %d zeros gives %q, %v", kept, zeros, got, err)
			}
		}
	}
}

func TestEveryFlippedBitStopsTheNode(t *testing.T) {
	data, _, _ := written()
	for bit := range 8 * len(data) {
		m := &machine{data: bytes.Clone(data)}
		m.data[bit/8] ^= 1 << (bit % 8)
		if _, got, err := m.open(); err == nil {
			t.Errorf("with bit %d flipped, the log reads as %q", bit, got)
		}
	}
}

func TestSyncsAreGroupedAndKeepTheirOrder(t *testing.T) {
	m := &machine{}
	l, _, _ := m.open()
	var told []int
	for i := range 3 {
		l.Append(note{"x"})
		l.Sync(func() { told = append(told, i) })
	}
	for _, want := range [][]int{{0}, {0, 1, 2}} {
		if m.finish(nil); !slices.Equal(told, want) {
			t.Fatalf("told %v, want %v", told, want)
		}
	}
	if m.writes != 2 {
		t.Errorf("%d writes, want 2", m.writes)
	}
}

func TestAFailedSyncStopsTheNodeAndTellsNobody(t *testing.T) {
	m, broken := &machine{}, errors.New("broken")
	l, _, _ := m.open()
	l.Sync(func() { t.Error("a waiter was told") })
	if err := halts(func() { m.finish(broken) }); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}

func TestResetLeavesOnlyWhatFollows(t *testing.T) {
	m := &machine{}
	l, _, _ := m.open()
	m.write(l, "old")
	l.Reset()
	m.write(l, "new")
	if _, got, err := m.open(); err != nil || !slices.Equal(got, []string{"new"}) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestALogStaysOutgrownAcrossARestartUntilItIsReset(t *testing.T) {
	m := &machine{}
	l, _, _ := m.open()
	m.write(l, make([]string, spareRecords+recordsPerKey)...)
	l, _, _ = m.open()
	if !l.Outgrown(1) || l.Outgrown(2) {
		t.Errorf("outgrown for one key: %v, and for two: %v", l.Outgrown(1), l.Outgrown(2))
	}
	if l.Reset(); l.Outgrown(0) {
		t.Error("an empty log is outgrown")
	}
}
