package bpconlies

import (
	"github.com/adochaos/adochaos/internal/nemesis/byzantine"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/byzpaxos"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// shift moves a ballot or a slot, or alters a command.
func (f *forger) shift(m wire.Message) wire.Message {
	switch m := m.(type) {
	case *byzpaxos.OneA:
		out := *m
		out.Ballot = byzantine.Nudge(f.Agent, out.Ballot)
		return &out
	case *byzpaxos.OneB:
		out := *m
		if f.Rand().IntN(2) == 0 {
			out.Ballot = byzantine.Nudge(f.Agent, out.Ballot)
		} else {
			out.Base = byzantine.Nudge(f.Agent, out.Base)
		}
		return f.signed(&out)
	case *byzpaxos.Attest:
		out := *m
		if f.Rand().IntN(2) == 0 {
			out.Slot = byzantine.Nudge(f.Agent, out.Slot)
		} else {
			out.Digest[0]++
		}
		out.Sign(f.Notary)
		return &out
	case *byzpaxos.Status:
		out := *m
		out.Wish = byzantine.Nudge(f.Agent, out.Wish)
		out.Executed = byzantine.Nudge(f.Agent, out.Executed)
		return &out
	case *byzpaxos.Checkpoint:
		out := *m
		out.Slot = byzantine.Nudge(f.Agent, out.Slot)
		return &out
	}
	return restep(m, f.shiftStep)
}

func (f *forger) shiftStep(s *byzpaxos.Step) bool {
	switch how := f.Rand().IntN(3); {
	case how == 0:
		s.Slot = byzantine.Nudge(f.Agent, s.Slot)
	case how == 1 || len(s.Value) == 0:
		s.Ballot = byzantine.Nudge(f.Agent, s.Ballot)
	default:
		s.Value = byzantine.Tamper(s.Value, 0)
	}
	return true
}

// miscertify spoils what one node shows of the others' word: a checkpoint's certificate,
// or a 1b that it passes on.
func (f *forger) miscertify(m wire.Message) wire.Message {
	switch m := m.(type) {
	case *byzpaxos.Checkpoint:
		// The state is the empty one, so a node that takes it goes wrong for all to see.
		out := &byzpaxos.Checkpoint{Slot: m.Slot}
		attest := byzpaxos.Attest{Mark: out.Mark(f.Notary)}
		attest.Sign(f.Notary)
		if out.Certificate = m.Certificate; f.Rand().IntN(4) > 0 {
			out.Certificate = f.Spoil(bft.Certificate{{Signer: f.Self(), Signature: attest.Signature}})
		}
		return out
	case *byzpaxos.OneB:
		// It has another node say that it never voted.
		out := *m
		if out.Pasts = nil; m.Sender == f.Self() {
			out.Sender = (f.Spec.Members &^ f.Spec.Byzantine).Pick(f.Rand())
		}
		if f.Rand().IntN(2) == 0 {
			return &out
		}
		return f.signed(&out)
	case *byzpaxos.Attest:
		return &byzpaxos.Attest{Mark: m.Mark, Signature: m.Signature[:len(m.Signature)/2]}
	}
	return nil
}
