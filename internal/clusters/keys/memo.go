package keys

import (
	"crypto/sha256"
	"encoding/binary"

	"github.com/adochaos/adochaos/internal/protocols/node"
)

// generation is how many signatures are remembered at least, and half of the most.
const generation = 1 << 13

// Remembering returns keys that do not verify again what they have lately made or found
// true. Certificates repeat the votes that a node has seen, and so mostly cost nothing.
func Remembering(self node.ID, keys node.Keys) node.Keys {
	return &memo{Keys: keys, self: self, young: map[fingerprint]bool{}}
}

type fingerprint [sha256.Size]byte

type memo struct {
	node.Keys
	self       node.ID
	young, old map[fingerprint]bool
	buf        []byte
}

func (m *memo) fingerprint(signer node.ID, statement []byte, s node.Signature) fingerprint {
	m.buf = binary.AppendUvarint(append(m.buf[:0], byte(signer)), uint64(len(s)))
	m.buf = append(append(m.buf, s...), statement...)
	return sha256.Sum256(m.buf)
}

func (m *memo) remember(f fingerprint) {
	if len(m.young) >= generation {
		m.young, m.old = map[fingerprint]bool{}, m.young
	}
	m.young[f] = true
}

func (m *memo) Sign(statement []byte) node.Signature {
	s := m.Keys.Sign(statement)
	m.remember(m.fingerprint(m.self, statement, s))
	return s
}

func (m *memo) Verify(signer node.ID, statement []byte, s node.Signature) bool {
	f := m.fingerprint(signer, statement, s)
	if !m.young[f] && !m.old[f] && !m.Keys.Verify(signer, statement, s) {
		return false
	}
	m.remember(f)
	return true
}
