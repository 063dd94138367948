package bft_test

import (
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/clusters/keys"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

func TestQuorumsShareAnHonestNodeAndNeedNoLiar(t *testing.T) {
	for n := 1; n <= int(node.MaxID); n++ {
		members := node.First(n)
		f, q := bft.Faults(members), bft.Quorum(members)
		if 3*f >= n || 3*(f+1) < n || 2*q-n <= f || 2*(q-1)-n > f || q > n-f {
			t.Errorf("%d nodes have f=%d and a quorum of %d", n, f, q)
		}
		if refused := bft.CheckSize(node.Spec{Members: members}) != nil; refused != (n < 4) {
			t.Errorf("%d nodes are refused: %v", n, refused)
		}
	}
}

func TestACertificateCountsOnlyTrueSealsOfDistinctMembers(t *testing.T) {
	notary := func(id node.ID) *bft.Notary { return bft.NewNotary(id, node.First(4), keys.Simulated(id)) }
	statement := &bft.Digest{7}
	sound := bft.Certificate{notary(1).Sign(1, statement), notary(2).Sign(1, statement)}
	if got := notary(4).Signers(1, statement, sound); got != node.SetOf(1, 2) || got != sound.Claimed() {
		t.Errorf("the signers are %v", got)
	}
	for name, seal := range map[string]bft.Seal{
		"a signer twice":       sound[0],
		"another's name":       {Signer: 3, Signature: notary(4).Sign(1, statement).Signature},
		"no signature":         {Signer: 3},
		"another phase":        notary(3).Sign(2, statement),
		"another statement":    notary(3).Sign(1, &bft.Digest{8}),
		"a node of no cluster": notary(5).Sign(1, statement),
		"the clients' key":     notary(node.Clients).Sign(1, statement),
	} {
		if got := notary(4).Signers(1, statement, append(slices.Clone(sound), seal)); got != 0 {
			t.Errorf("with %s the signers are %v", name, got)
		}
		if seal != sound[0] && notary(4).Verify(1, statement, seal) {
			t.Errorf("a seal with %s passes", name)
		}
	}
}
