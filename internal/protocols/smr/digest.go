package smr

import (
	"crypto/sha256"
	"encoding/hex"
)

// Digest names a payload in a trace that does not hold the payload itself.
func Digest(payload []byte) string {
	sum := sha256.Sum256(payload)
	return hex.EncodeToString(sum[:8])
}
