package bft

import (
	"crypto/sha256"
	"encoding/hex"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// Digest stands for a message.
type Digest [sha256.Size]byte

// Code implements wire.Message.
func (d *Digest) Code(c *wire.Coder) { wire.Fixed(c, d[:]) }

func (d Digest) String() string { return hex.EncodeToString(d[:8]) }

// Domain says what kind of statement a signature is for, so that one made for a vote
// in one phase cannot pass for another. Each protocol numbers its own, from 1.
type Domain uint8

// Notary hashes, signs and verifies for one node.
type Notary struct {
	self    node.ID
	members node.Set
	keys    node.Keys
	coder   wire.Coder
	buf     []byte
}

// NewNotary returns a Notary that accepts the signatures of members only.
func NewNotary(self node.ID, members node.Set, keys node.Keys) *Notary {
	return &Notary{self: self, members: members, keys: keys}
}

func (n *Notary) encode(d Domain, statement wire.Message) []byte {
	n.buf = n.coder.Append(append(n.buf[:0], byte(d)), statement)
	return n.buf
}

// Hash returns the digest of m.
func (n *Notary) Hash(m wire.Message) Digest { return sha256.Sum256(n.encode(0, m)) }

// Sign returns this node's seal on a statement.
func (n *Notary) Sign(d Domain, statement wire.Message) Seal {
	return Seal{n.self, n.keys.Sign(n.encode(d, statement))}
}

// Verify reports whether s is a member's seal on a statement.
func (n *Notary) Verify(d Domain, statement wire.Message, s Seal) bool {
	return n.members.Has(s.Signer) && n.keys.Verify(s.Signer, n.encode(d, statement), s.Signature)
}

// SealedBy reports whether s is that very member's seal on a statement.
func (n *Notary) SealedBy(signer node.ID, d Domain, statement wire.Message, s Seal) bool {
	return s.Signer == signer && n.Verify(d, statement, s)
}

// Signers returns the members that have sealed a statement. It is empty if any seal is
// false or repeats a signer. Whether they are enough is for the protocol to say.
func (n *Notary) Signers(d Domain, statement wire.Message, c Certificate) node.Set {
	var signers node.Set
	text := n.encode(d, statement)
	for _, s := range c {
		if !n.members.Has(s.Signer) || signers.Has(s.Signer) || !n.keys.Verify(s.Signer, text, s.Signature) {
			return 0
		}
		signers = signers.With(s.Signer)
	}
	return signers
}

// maxSignature is the size of Ed25519's, the longest that any backend makes.
const maxSignature = 64

// Seal is a signature with its signer.
type Seal struct {
	Signer    node.ID
	Signature node.Signature
}

// Code implements wire.Message.
func (s *Seal) Code(c *wire.Coder) {
	wire.Uint(c, &s.Signer)
	wire.String(c, &s.Signature)
	c.Require(s.Signer <= node.MaxID)
}

// Fits reports whether the signature is no longer than a true one.
func (s Seal) Fits() bool { return len(s.Signature) <= maxSignature }

// Certificate is the seals of several nodes on one statement.
type Certificate []Seal

// Code implements wire.Message.
func (x *Certificate) Code(c *wire.Coder) { wire.Slice(c, (*[]Seal)(x), wire.Struct) }

// Claimed returns the signers that the certificate names, with no check.
func (x Certificate) Claimed() node.Set {
	var s node.Set
	for _, seal := range x {
		s = s.With(seal.Signer)
	}
	return s
}
