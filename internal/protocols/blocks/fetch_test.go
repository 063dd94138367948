package blocks_test

import (
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"weak"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/measure"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/blocks"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// A message that waits for a block has had one certificate verified, and nothing else.
// Not even that, if the replica has seen another for the same ballot.
func TestAnOversizedMessageIsNotSetAside(t *testing.T) {
	const many = 1 << 15
	withheld := certify(propose(1, blocks.QC{}, "1").Block, 1, 2, 3)
	long := bft.Seal{Signer: 2, Signature: node.Signature(strings.Repeat("x", 32*many))}
	carrying := func(b bft.Batch) wire.Message {
		return &blocks.Proposal{Block: blocks.Block{View: 2, Parent: withheld.Ref, Batch: b}, Justify: withheld}
	}
	for name, m := range map[string]wire.Message{
		"many orders":    carrying(make(bft.Batch, many)),
		"a long order":   carrying(bft.Batch{{Signature: long.Signature}}),
		"many seals":     &blocks.News{QC: blocks.QC{Ballot: withheld.Ballot, Seals: make(bft.Certificate, many)}},
		"a long seal":    &blocks.News{QC: blocks.QC{Ballot: withheld.Ballot, Seals: bft.Certificate{long}}},
		"many claims":    &blocks.News{QC: withheld, TC: &blocks.TC{View: 1, Claims: make([]blocks.Claim, many)}},
		"a long claim":   &blocks.News{QC: withheld, TC: &blocks.TC{View: 1, Claims: []blocks.Claim{{Seal: long}}}},
		"a long timeout": &blocks.Timeout{View: 2, News: blocks.News{QC: withheld}, Seal: long},
	} {
		r := newRig(t)
		r.give(2, &blocks.News{QC: withheld})
		r.give(2, m)
		size := measure.Size(reflect.ValueOf(r.node), reflect.TypeFor[*rig]())
		if why := r.reported(history.Reject); size > many || !slices.Equal(why, []string{"oversized"}) {
			t.Errorf("%s: rejected as %q, and the replica holds %d bytes", name, why, size)
		}
	}
}

func TestAFetchedBlockDoesNotKeepTheRestOfItsBranch(t *testing.T) {
	first := propose(1, blocks.QC{}, "1").Block
	second := propose(2, certify(first, 1, 2, 3), "2").Block
	r, junk := newRig(t), make(bft.Batch, bft.MaxBatch)
	held := weak.Make(&junk[0])
	r.give(2, &blocks.News{QC: certify(second, 1, 2, 3)})
	r.give(2, &blocks.Branch{Blocks: []blocks.Block{second, {View: 1, Batch: junk}}})
	if runtime.GC(); held.Value() != nil {
		t.Error("the false block is still in memory")
	}
	if r.give(3, &blocks.Branch{Blocks: []blocks.Block{first}}); len(r.reported(history.Add)) != 1 {
		t.Errorf("the true block was not kept: %v", r.events)
	}
}
