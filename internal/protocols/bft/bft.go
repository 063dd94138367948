// Package bft is what the Byzantine protocols share: digests, signed statements,
// certificates, and the service that they give clients. Links are authenticated, so
// a node knows who sent a message. Signatures are for what it must prove to others.
package bft

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// Faults returns f: how many of the members may be Byzantine.
func Faults(members node.Set) int { return (members.Len() - 1) / 3 }

// Quorum returns the least size at which any two sets of members share an honest one.
// It is 2f+1 when there are 3f+1, and more for sizes in between.
func Quorum(members node.Set) int { return (members.Len()+Faults(members))/2 + 1 }

// CheckSize refuses a cluster that cannot outlast one Byzantine node.
func CheckSize(spec node.Spec) error {
	if Faults(spec.Members) < 1 {
		return fmt.Errorf("%s needs 3f+1 nodes for f Byzantine ones, so at least 4, not %d", spec.System, spec.Members.Len())
	}
	return nil
}

// Describe returns, for the trace, the membership in which any Quorum of members is one.
func Describe(members node.Set) *history.Config {
	return &history.Config{Scheme: history.DynamicQuorum, Voters: members.Names(), Quorum: Quorum(members)}
}

// Reject notes in the trace that a message was dropped as one that no honest node
// sends. why is a few hyphenated words. A message that is merely late is no such case.
func Reject(env node.Env, from node.ID, why string) {
	env.Report(history.Event{Op: history.Reject, For: from.Name(), Value: why})
}

// Digest stands for a message.
type Digest [sha256.Size]byte

// Code implements wire.Message.
func (d *Digest) Code(c *wire.Coder) { wire.Fixed(c, d[:]) }

func (d Digest) String() string { return hex.EncodeToString(d[:8]) }

// Domain says what kind of statement a signature is for, so that one made for a vote
// in one phase cannot pass for another. Each protocol numbers its own.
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
