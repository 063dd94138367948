package blocks

import (
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// What a seal may be for.
const (
	// VoteDomain is for a Ballot.
	VoteDomain bft.Domain = 1 + iota
	// TimeoutDomain is for a Farewell.
	TimeoutDomain
	// CheckpointDomain is for a Checkpoint.
	CheckpointDomain
)

// Ref names a block. The zero Ref is the genesis block.
type Ref struct {
	View   View
	Digest bft.Digest
}

// Code implements wire.Message.
func (m *Ref) Code(c *wire.Coder) {
	wire.Uint(c, &m.View)
	m.Digest.Code(c)
}

// Block is what a view decides. It needs no certificate inside: no honest replica
// votes for it before seeing its parent's, so its own stands for all its ancestors'.
type Block struct {
	View   View
	Parent Ref
	Batch  bft.Batch
}

// Code implements wire.Message.
func (m *Block) Code(c *wire.Coder) {
	wire.Uint(c, &m.View)
	m.Parent.Code(c)
	m.Batch.Code(c)
}

// Ref returns the block's name.
func (m *Block) Ref(n *bft.Notary) Ref { return Ref{m.View, n.Hash(m)} }

// Ballot is what a vote says.
type Ballot struct {
	Ref
	Phase Phase
}

// Code implements wire.Message.
func (m *Ballot) Code(c *wire.Coder) {
	m.Ref.Code(c)
	wire.Uint(c, &m.Phase)
}

// QC is a quorum certificate. The zero QC certifies the genesis block.
type QC struct {
	Ballot
	Seals bft.Certificate
}

// Code implements wire.Message.
func (m *QC) Code(c *wire.Coder) {
	m.Ballot.Code(c)
	m.Seals.Code(c)
}

// Next returns the view that the certificate shows to have begun.
func (m *QC) Next(last Phase) View {
	if m.Phase == last || m.View == 0 {
		return m.View + 1
	}
	return m.View
}

// Farewell is what a timeout says: its signer votes no more in View, and its highest
// certificate is of the view High.
type Farewell struct{ View, High View }

// Code implements wire.Message.
func (m *Farewell) Code(c *wire.Coder) {
	wire.Uint(c, &m.View)
	wire.Uint(c, &m.High)
}

// Claim is one replica's sealed Farewell to the view of a TC.
type Claim struct {
	High View
	Seal bft.Seal
}

// Code implements wire.Message.
func (m *Claim) Code(c *wire.Coder) {
	wire.Uint(c, &m.High)
	m.Seal.Code(c)
}

// TC is a timeout certificate.
type TC struct {
	View   View
	Claims []Claim
}

// Code implements wire.Message.
func (m *TC) Code(c *wire.Coder) {
	wire.Uint(c, &m.View)
	wire.Slice(c, &m.Claims, wire.Struct)
}

// High returns the view of the highest certificate that any signer had.
func (m *TC) High() (high View) {
	for _, claim := range m.Claims {
		high = max(high, claim.High)
	}
	return high
}

// Proposal is a leader's block. Justify certifies its parent. TC is set if the view
// before timed out.
type Proposal struct {
	Block   Block
	Justify QC
	TC      *TC
}

// Code implements wire.Message.
func (m *Proposal) Code(c *wire.Coder) {
	m.Block.Code(c)
	m.Justify.Code(c)
	wire.Optional(c, &m.TC)
}

// Vote goes to the leader of its view.
type Vote struct {
	Ballot
	Seal bft.Seal
}

// Code implements wire.Message.
func (m *Vote) Code(c *wire.Coder) {
	m.Ballot.Code(c)
	m.Seal.Code(c)
}

// News passes on certificates: a leader's to begin the next phase or end the view, and
// anyone's to a replica that is behind. TC may be nil.
type News struct {
	QC QC
	TC *TC
}

// Code implements wire.Message.
func (m *News) Code(c *wire.Coder) {
	m.QC.Code(c)
	wire.Optional(c, &m.TC)
}

// Timeout gives up on View. Its News has the sender's highest certificate, and shows
// that the view has begun. Seal is on the Farewell.
type Timeout struct {
	View View
	News
	Seal bft.Seal
	// Executed is how far the sender has come, so that others can help it on.
	Executed View
}

// Code implements wire.Message.
func (m *Timeout) Code(c *wire.Coder) {
	wire.Uint(c, &m.View)
	m.News.Code(c)
	m.Seal.Code(c)
	wire.Uint(c, &m.Executed)
}

// Fetch asks for a block and its ancestors above the view Executed.
type Fetch struct {
	Want     Ref
	Executed View
}

// Code implements wire.Message.
func (m *Fetch) Code(c *wire.Coder) {
	m.Want.Code(c)
	wire.Uint(c, &m.Executed)
}

// Branch answers a Fetch. Each block is followed by its parent.
type Branch struct{ Blocks []Block }

// Code implements wire.Message.
func (m *Branch) Code(c *wire.Coder) { wire.Slice(c, &m.Blocks, wire.Struct) }

// Checkpoint says that executing Height blocks, up to Block, gave the State.
type Checkpoint struct {
	Block  Ref
	Height uint64
	State  bft.Digest
}

// Code implements wire.Message.
func (m *Checkpoint) Code(c *wire.Coder) {
	m.Block.Code(c)
	wire.Uint(c, &m.Height)
	m.State.Code(c)
}

// Attestation is one replica's word for a Checkpoint.
type Attestation struct {
	Checkpoint
	Seal bft.Seal
}

// Code implements wire.Message.
func (m *Attestation) Code(c *wire.Coder) {
	m.Checkpoint.Code(c)
	m.Seal.Code(c)
}

// Snapshot answers a Fetch for blocks that are gone. Seals are on its Checkpoint.
type Snapshot struct {
	Block  Block
	Height uint64
	State  smr.Snapshot
	Seals  bft.Certificate
}

// Code implements wire.Message.
func (m *Snapshot) Code(c *wire.Coder) {
	m.Block.Code(c)
	wire.Uint(c, &m.Height)
	wire.String(c, &m.State)
	m.Seals.Code(c)
}
