package bpconlies

import (
	"github.com/adochaos/adochaos/internal/nemesis/byzantine"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/byzpaxos"
	"github.com/adochaos/adochaos/internal/protocols/smr"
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
	case *bft.Checkpoint:
		mark := m.Mark
		if f.Rand().IntN(2) == 0 {
			mark.Slot = byzantine.Nudge(f.Agent, mark.Slot)
		} else {
			mark.Digest[0]++
		}
		return bft.NewCheckpoint(f.Notary, mark)
	case *byzpaxos.Status:
		out := *m
		out.Wish = byzantine.Nudge(f.Agent, out.Wish)
		out.Executed = byzantine.Nudge(f.Agent, out.Executed)
		return &out
	case *bft.Transfer:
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
	case *bft.Transfer:
		if f.Rand().IntN(4) > 0 {
			return f.InventState(m.Slot)
		}
		return &bft.Transfer{Stable: m.Stable, State: smr.NewMachine().Snapshot()}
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
	case *bft.Checkpoint:
		out := *m
		out.Seal.Signature = m.Seal.Signature[:len(m.Seal.Signature)/2]
		return &out
	}
	return nil
}
