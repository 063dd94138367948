package node

// Signature is opaque, and empty if there is none.
type Signature string

// Clients is the signer of every client's requests. Clients do not lie, so they
// share one key.
const Clients ID = 0

// Keys can sign as one party, and verify the signatures of all.
type Keys interface {
	Sign(statement []byte) Signature
	Verify(signer ID, statement []byte, s Signature) bool
}
