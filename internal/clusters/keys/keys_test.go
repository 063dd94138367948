package keys

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"strconv"
	"testing"

	"github.com/adochaos/adochaos/internal/protocols/node"
)

func TestAPartySignsAsItselfAndAsNoOther(t *testing.T) {
	wallets := Generate()
	for name, keysOf := range map[string]func(node.ID) node.Keys{
		"simulated":   Simulated,
		"ed25519":     func(id node.ID) node.Keys { return wallets[id] },
		"remembering": func(id node.ID) node.Keys { return Remembering(id, wallets[id]) },
	} {
		statement, signer := []byte("commit 7"), keysOf(2)
		signature := signer.Sign(statement)
		for _, verifier := range []node.Keys{signer, keysOf(3)} {
			for _, claimed := range []node.ID{2, node.Clients, 1, 3, node.MaxID, node.MaxID + 1, 255, 2} {
				if got := verifier.Verify(claimed, statement, signature); got != (claimed == 2) {
					t.Errorf("%s: n2's signature as that of %v gives %v", name, claimed, got)
				}
			}
			for _, forged := range []struct {
				statement string
				signature node.Signature
			}{
				{"commit 8", signature}, {"commit 7", ""}, {"commit 7", signature[1:]}, {"commit 7", signature + "x"}, {"ommit 7", signature + "c"},
			} {
				if verifier.Verify(2, []byte(forged.statement), forged.signature) {
					t.Errorf("%s: %q passes", name, forged)
				}
			}
		}
	}
}

func TestAWalletTravelsWithNoOtherPrivateKey(t *testing.T) {
	wallets := Generate()
	sent, err := json.Marshal(wallets[2])
	if err != nil {
		t.Fatal(err)
	}
	for id, w := range wallets {
		if has := bytes.Contains(sent, []byte(base64.StdEncoding.EncodeToString(w.Private))); has != (id == 2) {
			t.Errorf("n2's wallet has the private key of party %d: %v", id, has)
		}
	}
	var received Wallet
	if err := json.Unmarshal(sent, &received); err != nil || !wallets[1].Verify(2, nil, received.Sign(nil)) {
		t.Errorf("the wallet does not sign after its journey: %v", err)
	}
	if Generate()[1].Verify(2, nil, received.Sign(nil)) {
		t.Error("a signature holds in another run")
	}
}

type counting struct {
	node.Keys
	verified int
}

func (c *counting) Verify(signer node.ID, statement []byte, s node.Signature) bool {
	c.verified++
	return c.Keys.Verify(signer, statement, s)
}

func TestRememberingVerifiesOnceInBoundedMemory(t *testing.T) {
	const statements = 5 * generation
	inner, peer := &counting{Keys: Simulated(1)}, Simulated(2)
	keys := Remembering(1, inner).(*memo)
	for i := range statements {
		text := []byte(strconv.Itoa(i))
		for range 2 {
			if !keys.Verify(2, text, peer.Sign(text)) || !keys.Verify(1, text, keys.Sign(text)) {
				t.Fatalf("statement %d is refused", i)
			}
		}
	}
	if held := len(keys.young) + len(keys.old); inner.verified != statements || held > 2*generation {
		t.Errorf("%d statements took %d verifications, and %d are held", statements, inner.verified, held)
	}
}
