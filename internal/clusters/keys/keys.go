// Package keys gives each party the means to sign as itself and as no other.
// Containers use Ed25519, and each gets only its own private key. The simulator uses
// a keyed hash, which is several hundred times cheaper and, to code that cannot
// import this package, just as hard to forge.
package keys

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/sha256"

	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Wallet is one party's Ed25519 keys. It implements node.Keys.
type Wallet struct {
	Private ed25519.PrivateKey `json:"private"`
	// Public is indexed by node.ID.
	Public []ed25519.PublicKey `json:"public"`
}

// Generate returns new wallets for the clients and for every possible node, by node.ID.
func Generate() []Wallet {
	wallets, public := make([]Wallet, node.MaxID+1), make([]ed25519.PublicKey, node.MaxID+1)
	for id := range wallets {
		seed := make([]byte, ed25519.SeedSize)
		rand.Read(seed)
		private := ed25519.NewKeyFromSeed(seed)
		wallets[id], public[id] = Wallet{private, public}, ed25519.PublicKey(private[ed25519.SeedSize:])
	}
	return wallets
}

// Sign implements node.Keys.
func (w Wallet) Sign(statement []byte) node.Signature {
	return node.Signature(ed25519.Sign(w.Private, statement))
}

// Verify implements node.Keys.
func (w Wallet) Verify(signer node.ID, statement []byte, s node.Signature) bool {
	return int(signer) < len(w.Public) && ed25519.Verify(w.Public[signer], statement, []byte(s))
}

// Simulated returns a party's keys in the simulator. They are the same in every run.
func Simulated(self node.ID) node.Keys { return &simulated{self: self} }

type simulated struct {
	self node.ID
	buf  []byte
}

const (
	secret  = "\x9e\x37\x79\xb9\x7f\x4a\x7c"
	tagSize = 16
)

func (k *simulated) tag(signer node.ID, statement []byte) [sha256.Size]byte {
	k.buf = append(append(append(k.buf[:0], secret...), byte(signer)), statement...)
	return sha256.Sum256(k.buf)
}

func (k *simulated) Sign(statement []byte) node.Signature {
	tag := k.tag(k.self, statement)
	return node.Signature(tag[:tagSize])
}

func (k *simulated) Verify(signer node.ID, statement []byte, s node.Signature) bool {
	tag := k.tag(signer, statement)
	return string(s) == string(tag[:tagSize])
}
