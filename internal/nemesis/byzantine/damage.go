package byzantine

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// These are the kinds of damage that every Forger does.

// Nudge returns a round near n or, at times, one in the far future.
func Nudge[T ~uint64](a *Agent, n T) T {
	switch r := a.Rand(); r.IntN(8) {
	case 0:
		return n + 1<<(8+r.IntN(55))
	case 1:
		return ^T(r.IntN(2))
	case 2, 3, 4:
		return n - min(n, 1+T(r.Uint64N(2)))
	default:
		return n + 1 + T(r.Uint64N(2))
	}
}

// Tamper returns a copy of b with another digit at the end of command i, which its client
// then has not signed. An empty batch stays empty.
func Tamper(b bft.Batch, i int) bft.Batch {
	if b = slices.Clone(b); len(b) > 0 {
		b[i].Command += "0"
	}
	return b
}

// Spoil returns a copy of a certificate that is short, has a forged seal, or names
// a signer twice. It may be given one too short to begin with, and pads that out.
func (a *Agent) Spoil(c bft.Certificate) bft.Certificate {
	return a.SpoilFor(bft.Quorum(a.Spec.Members), c)
}

// SpoilFor is Spoil for a protocol whose quorums have another size than bft.Quorum.
func (a *Agent) SpoilFor(quorum int, c bft.Certificate) bft.Certificate {
	r, out := a.Rand(), append(bft.Certificate{}, c...)
	if len(out) == 0 {
		return out
	}
	r.Shuffle(len(out), func(i, j int) { out[i], out[j] = out[j], out[i] })
	out = out[:max(1, min(len(out), quorum)-1)]
	how := r.IntN(3)
	for how > 0 && len(out) < quorum {
		seal := out[0]
		if how == 1 {
			seal.Signer = (a.Spec.Members &^ out.Claimed()).Pick(r)
		}
		out = append(out, seal)
	}
	return out
}

// InventState passes the empty state off as the stable checkpoint of a slot, so that a node
// which takes it goes wrong for all to see.
func (a *Agent) InventState(n bft.Slot) *bft.Transfer {
	state := smr.NewMachine().Snapshot()
	own := bft.NewCheckpoint(a.Notary, bft.MarkOf(n, state))
	return &bft.Transfer{Stable: bft.Stable{Mark: own.Mark, Seals: a.Spoil(bft.Certificate{own.Seal})}, State: state}
}
