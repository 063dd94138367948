package bft_test

import (
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/clusters/keys"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// desk collects a Service's answers.
type desk struct {
	node.Env
	results []smr.Result
}

func (*desk) Keys() node.Keys { return keys.Simulated(1) }

func (d *desk) Reply(_ node.Client, m wire.Message) {
	d.results = append(d.results, m.(*smr.Reply).Result)
}

func signedBy(signer node.ID, c smr.Command) bft.Order {
	return bft.Order{Command: c, Signature: keys.Simulated(signer).Sign([]byte(c))}
}

func order(c smr.Command) bft.Order { return signedBy(node.Clients, c) }

func TestOnlyWhatClientsSignedIsServed(t *testing.T) {
	s, sent := bft.NewService(&desk{}), order("c1.1 write 0 1")
	if !s.Admit(sent) || !s.Genuine(bft.Batch{sent, order("c2.1 read 0")}) {
		t.Error("a client's order is refused")
	}
	for _, forged := range []bft.Order{signedBy(2, "c1.2 write 0 9"), {Command: "c1.1 write 0 9", Signature: sent.Signature}, {Command: sent.Command}} {
		if s.Admit(forged) || s.Genuine(bft.Batch{sent, forged}) {
			t.Errorf("%q passes", forged)
		}
	}
	if s.Genuine(slices.Repeat(bft.Batch{sent}, bft.MaxBatch+1)) {
		t.Error("an oversized batch passes")
	}
}

func TestAClientHasOneOrderWaiting(t *testing.T) {
	s := bft.NewService(&desk{})
	for _, c := range []smr.Command{"c1.1 read 0", "c2.1 read 0", "c1.3 read 0", "c1.2 read 0", "c2.1 read 0"} {
		s.Admit(order(c))
	}
	if got := s.Batch(10, nil).Value(); got != "c2.1 read 0;c1.3 read 0" || s.Oldest() != "c2.1 read 0" {
		t.Errorf("%q waits", got)
	}
	if got := s.Batch(1, func(c smr.Command) bool { return c == s.Oldest() }).Value(); got != "c1.3 read 0" {
		t.Errorf("the next batch is %q", got)
	}
}

func TestAReplayedOrderIsAnsweredAndNotExecuted(t *testing.T) {
	first, second := bft.NewService(&desk{}), &desk{}
	cas := order("c1.1 cas 0 nil 1")
	first.Execute(bft.Batch{cas, order("c2.1 write 0 2")})

	s := bft.NewService(second)
	s.Admit(cas)
	if err := s.Restore(first.Snapshot()); err != nil || s.Oldest() != "" || s.Admit(cas) {
		t.Errorf("after a state transfer %q waits: %v", s.Oldest(), err)
	}
	if s.Restore("\xff") == nil {
		t.Error("a damaged snapshot is taken")
	}
	s.Execute(bft.Batch{cas, order("c3.1 read 0")})
	if want := []smr.Result{smr.Done, smr.Done, "2"}; !slices.Equal(second.results, want) {
		t.Errorf("the answers are %v, want %v", second.results, want)
	}
}
