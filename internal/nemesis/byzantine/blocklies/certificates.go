package blocklies

import (
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/blocks"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// badCertificate spoils a certificate of m. Where it can, it makes that one certify
// what did not happen, so that a replica that believes it goes wrong.
func (f *forger) badCertificate(m wire.Message) wire.Message {
	switch m := m.(type) {
	case *blocks.Proposal:
		switch p := *m; {
		case p.TC != nil:
			p.TC = f.spoilTC(p.TC)
			return &p
		case f.Rand().IntN(3) == 0:
			return f.inventSnapshot(p.Block, uint64(p.Block.View))
		case f.Rand().IntN(2) == 0:
			p.Justify.Seals = f.Spoil(p.Justify.Seals)
			return &p
		}
		return &blocks.News{QC: f.invent(m.Block.Ref(f.Notary))}
	case *blocks.News:
		if m.TC != nil {
			return &blocks.News{QC: m.QC, TC: f.spoilTC(m.TC)}
		}
		return &blocks.News{QC: blocks.QC{Ballot: m.QC.Ballot, Seals: f.Spoil(m.QC.Seals)}}
	case *blocks.Vote:
		return &blocks.News{QC: f.invent(m.Ref)}
	case *blocks.Timeout:
		return &blocks.News{QC: m.QC, TC: f.spoilTC(&blocks.TC{View: m.View, Claims: []blocks.Claim{{High: m.QC.View, Seal: m.Seal}}})}
	case *blocks.Snapshot:
		return f.inventSnapshot(m.Block, m.Height)
	}
	return nil
}

// invent makes the last certificate for a block out of this node's vote alone.
func (f *forger) invent(ref blocks.Ref) blocks.QC {
	v := f.vote(blocks.Ballot{Ref: ref, Phase: f.variant.Rules.Last})
	return blocks.QC{Ballot: v.Ballot, Seals: f.Spoil(bft.Certificate{v.Seal})}
}

// inventSnapshot says, on this node's word alone, that a block left the state empty.
func (f *forger) inventSnapshot(b blocks.Block, height uint64) *blocks.Snapshot {
	s := &blocks.Snapshot{Block: b, Height: height}
	s.Seals = f.Spoil(bft.Certificate{f.Notary.Sign(blocks.CheckpointDomain, new(s.Checkpoint(b.Ref(f.Notary))))})
	return s
}

func (f *forger) spoilTC(tc *blocks.TC) *blocks.TC {
	var seals bft.Certificate
	high := map[bft.Seal]blocks.View{}
	for _, claim := range tc.Claims {
		seals, high[claim.Seal] = append(seals, claim.Seal), claim.High
	}
	spoilt := &blocks.TC{View: tc.View}
	for _, seal := range f.Spoil(seals) {
		spoilt.Claims = append(spoilt.Claims, blocks.Claim{High: high[seal], Seal: seal})
	}
	return spoilt
}
