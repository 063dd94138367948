package pbft

import "github.com/adochaos/adochaos/internal/protocols/wire"

// Code implements wire.Message.
func (m *Claim) Code(c *wire.Coder) {
	wire.Uint(c, &m.View)
	wire.Uint(c, &m.Slot)
	wire.Uint(c, &m.Parent)
	m.Digest.Code(c)
}

// Code implements wire.Message.
func (m *Proposal) Code(c *wire.Coder) {
	m.Claim.Code(c)
	m.Batch.Code(c)
}

// Code implements wire.Message.
func (m *Certified) Code(c *wire.Coder) {
	m.Proposal.Code(c)
	m.Seals.Code(c)
}

// Code implements wire.Message.
func (m *Vote) Code(c *wire.Coder) {
	m.Claim.Code(c)
	m.Seal.Code(c)
}

// Code implements wire.Message.
func (m *PrePrepare) Code(c *wire.Coder) {
	m.Vote.Code(c)
	m.Batch.Code(c)
}

// Code implements wire.Message.
func (m *Evidence) Code(c *wire.Coder) {
	m.Stable.Code(c)
	wire.Slice(c, &m.Prepared, wire.Struct)
}

// Code implements wire.Message.
func (m *Past) Code(c *wire.Coder) {
	m.Stable.Code(c)
	wire.Slice(c, &m.Prepared, wire.Struct)
}

func (m *summary) Code(c *wire.Coder) {
	wire.Uint(c, &m.view)
	m.past.Code(c)
}

// Code implements wire.Message.
func (m *ViewChange) Code(c *wire.Coder) {
	wire.Uint(c, &m.View)
	m.Evidence.Code(c)
	m.Seal.Code(c)
}

// Code implements wire.Message.
func (m *Report) Code(c *wire.Coder) {
	m.Past.Code(c)
	m.Seal.Code(c)
}

// Code implements wire.Message.
func (m *NewView) Code(c *wire.Coder) {
	wire.Uint(c, &m.View)
	wire.Slice(c, &m.Reports, wire.Struct)
	m.Evidence.Code(c)
	m.Seal.Code(c)
}

// Code implements wire.Message.
func (m *Status) Code(c *wire.Coder) {
	wire.Uint(c, &m.View)
	wire.Uint(c, &m.Begun)
	wire.Uint(c, &m.Stable)
	wire.Uint(c, &m.Executed)
}
