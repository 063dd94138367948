package bft

import (
	"crypto/sha256"
	"strconv"

	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// Slot is a place in a log, and a tree in the trace. It counts from 1.
type Slot uint64

// Tree returns the slot's name in the trace.
func (n Slot) Tree() string { return strconv.FormatUint(uint64(n), 10) }

// Checkpointing is what a seal on a Mark is for. No protocol's own Domain is as high.
const Checkpointing = ^Domain(0)

// Mark names the state after a slot.
type Mark struct {
	Slot   Slot
	Digest Digest
}

// MarkOf names a state as the one after slot n.
func MarkOf(n Slot, state smr.Snapshot) Mark { return Mark{n, sha256.Sum256([]byte(state))} }

// Checkpoint says that its sender has reached a state.
type Checkpoint struct {
	Mark
	Seal Seal
}

// NewCheckpoint returns the notary's word for a mark.
func NewCheckpoint(n *Notary, mark Mark) *Checkpoint {
	m := &Checkpoint{Mark: mark}
	m.Seal = n.Sign(Checkpointing, &m.Mark)
	return m
}

// Stable is a Mark with a quorum's Checkpoints. That of slot 0 is empty.
type Stable struct {
	Mark
	Seals Certificate
}

// Transfer is a stable checkpoint with its state. It proves itself, so a node may take it
// from any one peer.
type Transfer struct {
	Stable
	State smr.Snapshot
}

// Code implements wire.Message.
func (m *Mark) Code(c *wire.Coder) {
	wire.Uint(c, &m.Slot)
	m.Digest.Code(c)
}

// Code implements wire.Message.
func (m *Checkpoint) Code(c *wire.Coder) {
	m.Mark.Code(c)
	m.Seal.Code(c)
}

// Code implements wire.Message.
func (m *Stable) Code(c *wire.Coder) {
	m.Mark.Code(c)
	m.Seals.Code(c)
}

// Code implements wire.Message.
func (m *Transfer) Code(c *wire.Coder) {
	m.Stable.Code(c)
	wire.String(c, &m.State)
}
