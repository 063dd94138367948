package bft_test

import (
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/clusters/keys"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// keyring is all of an Env that a Service needs until it executes a command.
type keyring struct{ node.Env }

func (keyring) Keys() node.Keys { return keys.Simulated(1) }

func holding(commands ...smr.Command) *bft.Service {
	s := bft.NewService(keyring{})
	for _, c := range commands {
		s.Admit(bft.Order{Command: c, Signature: keys.Simulated(node.Clients).Sign([]byte(c))})
	}
	return s
}

func TestSortedRanksClientsAlikeEverywhereAndEachFirstAtTimes(t *testing.T) {
	clients := func(s *bft.Service, salt uint64) (ids []node.Client) {
		for _, o := range s.Sorted(3, salt, func(c smr.Command) bool { return c == "c5.1 read 0" }) {
			ids = append(ids, o.Command.ID().Client)
		}
		return ids
	}
	// The second replica got them in another order, and has a later command of client 2.
	a := holding("c1.8 read 0", "c2.7 read 0", "c3.8 read 0", "c4.900 read 0", "c5.1 read 0")
	b := holding("c4.900 read 0", "c3.8 read 0", "c2.9 read 0", "c1.8 read 0")
	first := map[node.Client]bool{}
	for salt := range uint64(32) {
		ours, theirs := clients(a, salt), clients(b, salt)
		if len(ours) != 3 || !slices.Equal(ours, theirs) {
			t.Fatalf("with the salt %d one replica proposes for the clients %v and the other for %v", salt, ours, theirs)
		}
		first[ours[0]] = true
	}
	if len(first) != 4 {
		t.Errorf("only the clients %v ever come first", first)
	}
}
